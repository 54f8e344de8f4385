"""A PLC's commands. The command block's scale id is then the filler's."""

from weighgate.compat import const
from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.fillers.bank import Bank

_START = const(20)
_STOP = const(21)
_PAUSE = const(22)
_RESUME = const(23)
_DISCHARGE = const(24)
_START_RECIPE = const(100)  # plus its place in the list, from 1; alone, the filler's own values

COMMANDS = tuple(range(_START, _DISCHARGE + 1)) + tuple(range(_START_RECIPE, _START_RECIPE + 17))
HARMLESS = (_STOP, _PAUSE)
RESULTS = {"no-such-filler": 11, "no-such-recipe": 12, "not-empty": 23, "too-little": 23}


def carry_out(bank: "Bank", command: int, filler_id: int) -> None:
    filler = bank.find(filler_id)
    if command == _START:
        filler.start({})
    elif command < _START_RECIPE:
        (filler.stop, filler.pause, filler.resume, filler.discharge)[command - _STOP]()
    else:
        names = [None] + [each["name"] for each in filler.settings.get("recipes", ())]
        if command - _START_RECIPE >= len(names):
            raise Refusal("bad-value", "it has no such recipe: choose one")
        filler.start({"recipe": names[command - _START_RECIPE]})
