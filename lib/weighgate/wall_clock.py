"""The time of day, once somebody has told it: an offset from the uptime.

The chip's own clock is left alone. It starts at some arbitrary date, and ports differ in its epoch.
"""

from weighgate.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_EARLIEST_S = 1_704_067_200  # 2024: a source that says less has not been set itself
_LATEST_S = 4_291_747_199  # the end of 2105, the last year that fits in 32 bits
_WEAK = (None, "browser", "battery")
_DAY_S = const(86_400)
DRIFT_S = const(300)  # two clocks that are further apart have not drifted: one is wrong


class WallClock:
    boot: "int | None" = None  # which start this is, where they are counted
    not_before_s = 0  # a time that was known before this start
    on_told: "Callable[[bool], None] | None" = None  # with whether the time has jumped

    def __init__(self, uptime_s: "Callable[[], int]") -> None:
        self.source: str | None = None
        self.uptime_s = uptime_s
        self._boot_unix_s = self._told_at_s = 0

    def tell(self, unix_s: int, source: str) -> None:
        """A browser is not believed while a time server is answering."""
        if not _EARLIEST_S <= unix_s <= _LATEST_S:
            raise ValueError("the time is not in the years 2024 to 2105")
        uptime_s = self.uptime_s()
        if source != "browser" or self.source in _WEAK or uptime_s - self._told_at_s > _DAY_S:
            has_jumped = abs(unix_s - uptime_s - self._boot_unix_s) > DRIFT_S
            self.source, self._told_at_s, self._boot_unix_s = source, uptime_s, unix_s - uptime_s
            if self.on_told:
                self.on_told(has_jumped)

    def unix_s(self, uptime_s: int) -> int:
        """The time at that uptime, or 0 for unknown."""
        return self._boot_unix_s + uptime_s if self.source else 0

    def status(self) -> dict:
        return {"time": {"time": iso_time(self.unix_s(self.uptime_s())), "source": self.source}}


def iso_time(unix_s: int) -> "str | None":
    if not unix_s:
        return None
    days, second = divmod(unix_s, _DAY_S)
    # Years that begin on 1 March end with their leap day. 1968 began 671 days before 1970.
    days += 671
    days += days >= 48_212  # 2100 has no leap day
    years, quarter_days = divmod(4 * days + 3, 1461)
    month, fifth_days = divmod(quarter_days // 4 * 5 + 2, 153)
    date = (1968 + years + month // 10, (month + 2) % 12 + 1, fifth_days // 5 + 1)
    return "%d-%02d-%02dT%02d:%02d:%02dZ" % (
        date + (second // 3600, second // 60 % 60, second % 60)
    )
