"""What the portable code asks of its surroundings. Only the type checker imports this."""

from collections.abc import Awaitable, Callable
from typing import Any, Protocol

from weighgate.ondemand import OnDemand
from weighgate.shapes import Config, Profile
from weighgate.storage import Store
from weighgate.wire.settings import LineSettings


class Clock(Protocol):
    """Ticks wrap at 2**30. On a chip, the `time` module is the clock."""

    def ticks_ms(self) -> int: ...

    def ticks_us(self) -> int: ...

    def sleep_us(self, delay_us: int, /) -> None:
        """Spin, unless it is negative. Only for the last moments before a frame."""


class Line(Protocol):
    """One RS485 transceiver. No method waits for the wire, and none allocates."""

    # How late the line may deliver a byte: 0 on a chip, tens of ms behind USB and an OS.
    latency_us: int

    def configure(self, settings: LineSettings, /) -> None:
        """Switch rate and format. Called only while nothing is being sent."""

    def any(self) -> int:
        """How many received bytes wait."""

    def readinto(self, buffer: bytearray, count: int, /) -> int:
        """Move `count` bytes (0 < count <= any()) to the start of `buffer`; return how many."""

    def write(self, buffer: bytes | bytearray, count: int, /) -> object:
        """Start sending the first `count` bytes (at most 256), and see to driver-enable."""

    def notify(self, callback: Callable[[object], None], /) -> bool:
        """Ask for a soft call whenever bytes have arrived and the line falls idle.

        False if the line cannot: the caller then looks often. A call may be missed after `any`.
        """


class Reader(Protocol):
    """Where a request comes from: a socket's stream, or the USB console."""

    async def read(self, count: int, /) -> bytes:
        """Up to `count` bytes; none once the client has left."""


class Writer(Protocol):
    def write(self, data: bytes, /) -> None: ...

    async def drain(self) -> None: ...


class Engine(Protocol):
    """A state machine that the pump runs."""

    name: str

    def step(self) -> int:
        """Do what is due, and return the `ticks_us` at which to be called next."""

    def restart(self) -> None:
        """Drop whatever was under way: `step` raised."""


class Machine(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def board(self) -> Profile | None:
        """The board's profile; None on a PC."""

    def unique_id(self) -> str: ...


class ErrorNotes(Protocol):
    def note(self, source: str, error: str | BaseException) -> None: ...


class Configured(Protocol):
    config: Config
    config_path: str

    @property
    def platform(self) -> Machine: ...


class Busy(Protocol):
    locks: dict[str, str]  # what is busy, and with what
    jobs: dict[str, Any]  # a scan, a calibration, a trace: under way, or its outcome


class Featured(Configured, Protocol):
    features: dict[str, Any]  # what the `start` of each has returned


class Working(Protocol):
    """Runs jobs that outlast a request, and notes what goes wrong with them."""

    on_demand: OnDemand

    @property
    def errors(self) -> ErrorNotes: ...

    def attempt(self, source: str, action: Callable[[], object]) -> None: ...

    def spawn(self, name: str, job: Callable[..., Awaitable[None]], *arguments: object) -> None: ...


class Reaching(Configured, Working, Protocol):
    """Reaches other hosts."""

    def uplink(self) -> Any:
        """A board's network interface, if one is up."""


class Editing(Configured, Busy, Working, Protocol):
    """Changes the stored configuration while it runs."""

    store: Store
    restart_at_ms: int | None
