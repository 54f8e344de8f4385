"""The `inputs` section."""

from weighgate.config.entries import read_entries, read_terminal, scale_named
from weighgate.config.section import REQUIRED, Section

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.shapes import Profile

INPUTS = 32
_KEYS = ("input", "scale", "action")
_ACTIONS = ("zero", "tare", "clear_tare", "record")


def read(top: Section, board: "Profile | None") -> None:
    for entry in read_entries(top, "inputs", "input", _KEYS, INPUTS):
        read_terminal(entry, "input", board, top.problems.terminals)
        scale = scale_named(entry, top)
        action = entry.choice("action", _ACTIONS, REQUIRED)
        if action == "record" and scale and "record" not in scale:
            entry.refuse("action", 'add "record": {} to scale %d first' % scale["id"])
