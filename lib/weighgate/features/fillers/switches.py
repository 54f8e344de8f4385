"""A filler's start and stop inputs. The bank's engine reads them, so a stop never waits."""

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.features.fillers.cycle import PAUSED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from weighgate.features.fillers.filler import Filler
    from weighgate.features.inputs.buttons import Inputs

_STEADY_LOOKS = const(3)


class Switches:
    _looks = 0  # in a row that found the start input otherwise than `_is_down`
    _is_down = True  # one that is held, or stuck, at power-up must be let go first
    _is_asked = False

    def __init__(self, filler: "Filler", inputs: "Inputs") -> None:
        self._filler = filler
        self._inputs = inputs
        self._start = filler.settings.get("start_input")
        self._stop = filler.settings.get("stop_input")

    def look(self) -> None:
        filler = self._filler
        if self._stop:
            filler.stop_is_held = self._inputs.is_pressed(self._stop) is not False
            if filler.stop_is_held:
                filler.stop()
        if self._start:
            pressed = self._inputs.is_pressed(self._start)
            self._is_down = self._is_down or pressed is None
            self._looks = 0 if pressed is None or pressed == self._is_down else self._looks + 1
            if self._looks == _STEADY_LOOKS:
                self._is_down, self._looks = not self._is_down, 0
                # A press during a fill must not start the next, however late the task comes.
                may_act = filler.cycle.state == PAUSED or not filler.is_running()
                self._is_asked = self._is_asked or self._is_down and may_act
        if filler.stop_is_held:
            self._is_asked = False

    def act(self, report: "Callable[[str, str], None]") -> None:
        filler = self._filler
        if self._is_asked:
            self._is_asked = False
            try:
                filler.resume() if filler.cycle.state == PAUSED else filler.start({})
            except Refusal as error:
                filler.problem = error.message
                report(filler.name, error.message)
