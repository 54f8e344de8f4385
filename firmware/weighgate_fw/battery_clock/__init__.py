"""The time of day on a board with a battery clock: read at the start, and set whenever it is told.

A chip's module has `read(bus)` and `write(bus, digits, weekday)`. The digits are six bytes of BCD,
from the second to the year. `read` gives None unless the chip has run since we set it: whatever
was on the board before may have left it in local time.
"""

from weighgate.compat import const
from weighgate.ondemand import load
from weighgate.wall_clock import WallClock, iso_time
from weighgate_fw.adapters.i2c import open_bus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from weighgate.shapes import Profile

OUR_MARK = 0x57  # in a byte of the chip's RAM
_DAY_S = const(86_400)
_THURSDAY = const(4)  # 1 January 1970, counted from Sunday


class BatteryClock(WallClock):
    def __init__(
        self,
        uptime_s: "Callable[[], int]",
        board: "Profile",
        note: "Callable[[str, str], None]",
    ) -> None:
        super().__init__(uptime_s)
        self._board, self._note = board, note
        self._chip = load("weighgate_fw.battery_clock." + board["battery_clock"])
        try:
            super().tell(_unix_s(self._chip.read(open_bus(board))), "battery")
        except OSError as error:
            note("time", "the battery clock does not answer (%s)" % error)
        except ValueError:
            note("time", "the battery clock has no time: it is new, or its battery is flat")

    def tell(self, unix_s: int, source: str) -> None:
        super().tell(unix_s, source)
        unix_s = self.unix_s(self.uptime_s())  # the source may not have been believed
        text = str(iso_time(unix_s))
        if text.startswith("20"):  # the chips count years to 99
            digits = bytes(int(text[at : at + 2], 16) for at in (17, 14, 11, 8, 5, 2))
            try:
                self._chip.write(open_bus(self._board), digits, (unix_s // _DAY_S + _THURSDAY) % 7)
            except (OSError, MemoryError) as error:  # from 1.29, a write allocates
                self._note("time", "the battery clock cannot be set (%s)" % error)


def _unix_s(digits: "bytes | None") -> int:
    """Raises ValueError unless they are a time."""
    if digits is None:
        raise ValueError
    second, minute, hour, day, month, year = (int("%x" % each) for each in digits)
    # As in `iso_time`, years begin on 1 March, and 1968 began 671 days before 1970.
    years = year + 32 - (month < 3)
    days = 1461 * years // 4 + (153 * ((month + 9) % 12) + 2) // 5 + day - 1 - 671
    unix_s = days * _DAY_S + 3600 * hour + 60 * minute + second
    written = "20%02d-%02d-%02dT%02d:%02d:%02dZ" % (year, month, day, hour, minute, second)
    if iso_time(unix_s) != written:  # such as 31 February
        raise ValueError
    return unix_s
