"""What an update needs of a gateway, and what it is told. No board gets these types."""

from collections.abc import Callable
from typing import Any, Protocol, TypedDict

from weighgate.interfaces import Busy, ErrorNotes, Featured
from weighgate.needs import Storing, Timed, Wired

Entry = tuple[str, int, str]  # a file's name, its size, and its SHA-256 in hex


class Manifest(TypedDict):
    version: int
    bundle: str
    release: str  # of weighgate
    profile: dict[str, Any]
    mpy: list[int]  # the format of the compiled code
    oldest_micropython: list[int]
    trial_s: int
    files: list[Entry]  # the code comes first


class Needs(Wired, Storing, Featured, Busy, Timed, Protocol):
    platform: Any
    config_path: str
    config_problems: list[str]
    restart_at_ms: int | None
    spent_files: Any
    guard: Callable[[str], None] | None

    @property
    def errors(self) -> ErrorNotes: ...

    def restart_soon(self) -> None: ...
