"""What a platform stores, and keeps while it is being calibrated. No board gets these types."""

from typing import Protocol, TypedDict

from weighgate.interfaces import Busy, Working
from weighgate.needs import Storing, Taring, Timed

# The weight in atoms, and each cell's rise under it in sixteenths of a count.
Placement = tuple[int, list[int]]
# Each cell's mean in sixteenths of a count, each one's form, and the platform's count of changes.
Reading = tuple[list[int], list[int], int]
Ending = tuple[str, str | None]  # of the last calibration: its state and a message


class StoredCell(TypedDict):
    member: int
    source: str  # its module and channel
    form: int  # unit and decimals as in its status; -1 once the member has been changed
    zero: int  # counts
    factor: str  # atoms a count. As text, or a browser would round it


class Stored(TypedDict):
    version: int
    calibrated: bool  # False: only `shift` holds
    corners: bool  # they were adjusted, so its loads stand anywhere
    shift: str  # atoms
    cells: list[StoredCell]


class Session(TypedDict):
    """Plain data, so that no code need stay loaded between two steps."""

    member: int | None  # the index of the one cell that is calibrated
    expires_s: int
    busy: bool
    error: str | None
    start: list[int] | None  # each cell at the zero step, in sixteenths of a count
    forms: list[int]
    changes: int  # the platform's count of them at the zero step
    content: int | None  # atoms on it at the zero step; None keeps the old zero
    placements: list[Placement | None]
    factors: list[int] | None  # once they are known
    weight: int | None  # the last one, in atoms


class Needs(Taring, Storing, Busy, Timed, Working, Protocol):
    paused: dict[str, str] | None
