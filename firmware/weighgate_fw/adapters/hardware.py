"""What the firmware asks of the machine under it. Only the type checker imports this."""

from collections.abc import Callable
from typing import Any, Protocol

from weighgate.interfaces import Clock, Line
from weighgate.shapes import Profile


class Hardware(Protocol):
    name: str  # "rp2", "esp32" or "host"
    board: Profile | None  # the board's profile; None on a PC
    clock: Clock
    max_sockets: int  # TCP connections in all, beside those that listen
    default_bind: str
    # A board also has `to_close`, a list of what `stop` closes, and `install`, as in the status.
    # Where printing could hold up the wire, there is also `console`: a stream to use instead.

    def open_line(self, port: str) -> Line:
        """The transceiver that the configuration calls `port`."""

    def start_timer(self, callback: Callable[[Any], None]) -> Callable[[int], None]:
        """Return `arm(delay_us)`, which schedules one soft call and cancels the one before."""

    def wire_must_wait(self) -> bool:
        """True where a callback must not run the wire: too little stack, or inside an interrupt."""

    def set_led(self, lit: bool) -> None:
        """Does nothing on a board without a status LED."""

    def button_held(self) -> bool: ...

    def start_watchdog(self, timeout_ms: int) -> Callable[[], None]:
        """Return the function that feeds it."""

    def reset_cause(self) -> str: ...

    def unique_id(self) -> str:
        """Lower-case hex that no other board, or process on a PC, shares."""

    def stop(self) -> None:
        """Stop the timer and leave every line listening."""

    def restart(self) -> None:
        """Start the firmware afresh."""
