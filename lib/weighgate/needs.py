"""What the portable code needs of a running gateway, a few things at a time.

A function names only the parts that it uses, and the type checker holds it to them. The firmware's
`Gateway` has them all. The parts that mention no site are in `interfaces`, where lower layers may
name them too. Only the type checker imports this.
"""

from collections.abc import Awaitable, Callable
from typing import Any, Protocol

from weighgate.interfaces import Busy, Clock, Configured, ErrorNotes, Working
from weighgate.scales.scale import Scale
from weighgate.scales.tare_store import TareStore
from weighgate.site import Site
from weighgate.storage import Store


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


class Maintaining(Taring, Storing, Configured, Busy, Working, Protocol):
    """Changes a module, and keeps the tares and the stored files in step with it."""


class Commanded(Zeroing, Recording, Protocol):
    """Does what a PLC asks."""

    @property
    def errors(self) -> ErrorNotes: ...
