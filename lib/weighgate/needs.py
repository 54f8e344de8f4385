"""What the portable code needs of a running gateway, a few things at a time.

A function names only the parts that it uses, and the type checker holds it to them. The firmware's
`Gateway` has them all. Only the type checker imports this.
"""

from collections.abc import Awaitable, Callable
from typing import Any, Protocol

from weighgate.interfaces import Clock
from weighgate.ondemand import OnDemand
from weighgate.scales.scale import Scale
from weighgate.scales.tare_store import TareStore
from weighgate.site import Site
from weighgate.storage import Store


class Machine(Protocol):
    @property
    def board(self) -> dict[str, Any] | None:
        """The board's profile; None on a PC."""

    def unique_id(self) -> str: ...


class ErrorNotes(Protocol):
    def note(self, source: str, error: str | BaseException) -> None: ...


class Wired(Protocol):
    site: Site
    clock: Clock


class Configured(Protocol):
    config: dict
    config_path: str

    @property
    def platform(self) -> Machine: ...


class Busy(Protocol):
    """What is under way: a scan, a calibration, a trace, each by its own key."""

    activities: dict[str, Any]


class Working(Protocol):
    """Runs jobs that outlast a request, and notes what goes wrong with them."""

    on_demand: OnDemand

    @property
    def errors(self) -> ErrorNotes: ...

    def attempt(self, source: str, action: Callable[[], object]) -> None: ...

    def spawn(self, name: str, job: Callable[..., Awaitable[None]], *arguments: object) -> None: ...


class Storing(Protocol):
    store: Store


class Taring(Wired, Protocol):
    tares: TareStore


class Recording(Protocol):
    record: Callable[[Scale], Awaitable[Any]] | None


class Timed(Protocol):
    def uptime_s(self) -> int: ...
