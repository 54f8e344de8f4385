"""What the portable code needs of a running gateway, a few things at a time.

A function names only the parts that it uses, and the type checker holds it to them. The firmware's
`Gateway` has them all. The parts that mention no site are in `interfaces`, where lower layers may
name them too. Only the type checker imports this.
"""

from collections.abc import Awaitable, Callable
from typing import Any, Literal, Protocol

from weighgate.interfaces import Busy as Busy
from weighgate.interfaces import Clock, Editing, ErrorNotes, Featured, Line, Working
from weighgate.interfaces import Configured as Configured
from weighgate.scales.scale import Scale
from weighgate.scales.tare_store import TareStore
from weighgate.site import Site
from weighgate.storage import Store
from weighgate.wall_clock import WallClock


class Wired(Protocol):
    site: Site
    clock: Clock


class Storing(Protocol):
    store: Store


class Taring(Wired, Protocol):
    tares: TareStore


class Zeroing(Taring, Storing, Protocol):
    """A zero that fails may leave a doubt to store."""


class Recording(Protocol):
    record: Callable[[Scale], Awaitable[Any]] | None


class Timed(Protocol):
    def uptime_s(self) -> int: ...


class Maintaining(Taring, Editing, Protocol):
    """Changes a module, and keeps the tares and the stored files in step with it."""


class Commanded(Zeroing, Recording, Featured, Protocol):
    """Does what a PLC asks."""

    @property
    def errors(self) -> ErrorNotes: ...


class Starting(Wired, Storing, Featured, Working, Protocol):
    """What most features' `start` uses."""

    status_parts: list[Callable[[], dict]]


class Supplies(Protocol):
    """What a feature may ask for while it starts, and not later."""

    def scales_with(self, key: str) -> list[tuple[Scale, Any]]:
        """Each scale that has this key, with its value."""

    def wall_clock(self) -> WallClock: ...

    def reach_out(self, sockets: int) -> None:
        """It will use `net.outbound`, and keep so many TCP connections open."""

    def pause_announcer(self) -> Callable[[Callable[[], None]], None] | None:
        """Give it a function to be called before each flash write and import. None on a PC."""

    def open_line(self, port: str) -> Line:
        """Of a port that its `config` has marked as `lent`."""

    def accept(self) -> str | None:
        """It will keep one TCP listener and one connection. Where a socket's `send` can block, this
        names a module whose `Sender` wraps one. Load that only once the gateway runs.
        """

    def terminals(self, kind: Literal["relays", "inputs"]) -> tuple[Any, str | None]:
        """Their driver; or None, and why."""
