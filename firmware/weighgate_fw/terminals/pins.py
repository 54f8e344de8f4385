"""Relays and inputs on the processor's own pins."""

from machine import Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.shapes import Terminals


class PinRelays:
    problem: "str | None" = None  # a pin cannot fail in a way that we could see

    def __init__(self, group: "Terminals") -> None:
        """All go off."""
        self._off = bool(group.get("active_low"))
        numbers = group["pins"]
        self._pins = {name: Pin(numbers[name], Pin.OUT, value=self._off) for name in numbers}

    def switch(self, name: str, on: bool) -> None:
        if self._pins:
            self._pins[name].value(on != self._off)

    def close(self) -> None:
        """Off for good: a last sample may still come after this."""
        pins, self._pins = self._pins, {}
        for name in pins:
            pins[name].value(self._off)


class PinInputs:
    def __init__(self, group: "Terminals") -> None:
        self._idle = bool(group.get("active_low"))
        pull = Pin.PULL_UP if self._idle else Pin.PULL_DOWN
        self._pins = {name: Pin(number, Pin.IN, pull) for name, number in group["pins"].items()}

    def is_pressed(self, name: str) -> "bool | None":
        return self._pins[name].value() != self._idle
