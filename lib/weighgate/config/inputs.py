"""The `inputs` section."""

from weighgate.config import limits
from weighgate.config.section import REQUIRED, Section
from weighgate.config.terminals import read_entries, read_scale, read_terminal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.shapes import Profile

_KEYS = ("input", "scale", "action")
_ACTIONS = ("zero", "tare", "clear_tare", "record")


def read_inputs(top: Section, board: "Profile | None") -> None:
    taken: list[str] = []
    for entry in read_entries(top, "inputs", "input", _KEYS, limits.INPUTS):
        read_terminal(entry, "input", board, taken)
        scale = read_scale(entry, top)
        action = entry.choice("action", _ACTIONS, REQUIRED)
        if action == "record" and scale and "record" not in scale:
            entry.refuse("action", 'add "record": {} to scale %d first' % scale["id"])
