"""Inputs that zero, tare or record a scale.

They are read by an engine, since asyncio can be away for longer than a press lasts. A task then
carries out what was asked.
"""

from weighgate.compat import const, sleep_ms, ticks_add
from weighgate.errors import Refusal
from weighgate.heap import dropped_after_start
from weighgate.ondemand import COMMAND_BYTES, load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from weighgate.interfaces import Clock
    from weighgate.needs import Commanded, Working
    from weighgate.scales.scale import Scale

    class Needs(Commanded, Working, Protocol): ...

    class Inputs(Protocol):
        def is_pressed(self, name: str) -> bool | None:
            """None if that is not known."""


_LOOK_US = const(20_000)
_STEADY_LOOKS = const(3)
_IDLE_MS = const(40)


class Button:
    @dropped_after_start
    def __init__(self, name: str, scale: "Scale", action: str) -> None:
        self.name = name
        self.scale = scale
        self.action = action
        self.down = True  # one that is held, or stuck, at the start must be let go first
        self.looks = 0  # in a row that found it otherwise


class Buttons:
    name = "inputs"  # as an engine

    @dropped_after_start
    def __init__(self, inputs: "Inputs", buttons: "list[Button]", clock: "Clock") -> None:
        self._inputs = inputs
        self._buttons = buttons
        self._clock = clock
        self._waiting: list[Button] = []  # the first is being carried out

    def step(self) -> int:
        index = len(self._buttons)
        while index:  # a `for` loop would put this function's frame on the heap
            index -= 1
            self._look_at(self._buttons[index])
        return ticks_add(self._clock.ticks_us(), _LOOK_US)

    def _look_at(self, button: Button) -> None:
        pressed = self._inputs.is_pressed(button.name)
        if pressed is None:
            button.down = True  # so that a press of unknown age is not acted on later
        button.looks = 0 if pressed is None or pressed == button.down else button.looks + 1
        if button.looks == _STEADY_LOOKS:
            button.down, button.looks = not button.down, 0
            if button.down and button not in self._waiting:
                self._waiting.append(button)

    def restart(self) -> None:
        """Nothing is ever half done."""

    async def run(self, gateway: "Needs") -> None:
        while True:
            await sleep_ms(_IDLE_MS)
            if self._waiting:
                button = self._waiting[0]
                try:
                    gateway.on_demand.make_room(COMMAND_BYTES)
                    with gateway.on_demand:
                        await _carry_out(gateway, button.scale, button.action)
                except Refusal as error:
                    words = (button.action, button.scale.id, error.message)
                    gateway.errors.note(button.name, "%s on scale %d: %s" % words)
                finally:
                    self._waiting.pop(0)


async def _carry_out(gateway: "Needs", scale: "Scale", action: str) -> None:
    site, commands = gateway.site, load("weighgate.scales.commands")
    if action == "zero":
        await commands.zero(site, scale, gateway.store)
    elif action == "tare":
        await commands.tare(site, scale, gateway.tares)
    elif action == "clear_tare":
        await commands.prepare_tare(scale)
        await commands.preset_tare(site, scale, gateway.tares, 0)
    elif gateway.record is None:
        raise Refusal("not-recording", "the log of weighings did not start")
    else:
        await gateway.record(scale)
