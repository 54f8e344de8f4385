"""The site's days, through summer time. A day is a number: 0 is 1 January 1970."""

from weighgate.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    Change = tuple[int, int, int, int]  # month, week (5 is the last), weekday (0 is Sunday), second
    Rule = tuple[int, int, tuple[Change, ...]]  # seconds east in winter and summer; to it and back

DAY_S = const(86_400)
HOUR_S = const(3600)


class Zone:
    def __init__(self, name: str, rule: "Rule") -> None:
        self.name = name
        self._winter_s, self._summer_s, self._changes = rule

    def offset_s(self, unix_s: int) -> int:
        if not self._changes:
            return self._winter_s
        year = 1970 + (4 * (unix_s // DAY_S) + 2) // 1461
        begins_s = _local_s(year, self._changes[0]) - self._winter_s
        ends_s = _local_s(year, self._changes[1]) - self._summer_s
        # In the south, summer spans the new year.
        is_summer = ((unix_s >= begins_s) == (unix_s < ends_s)) == (begins_s < ends_s)
        return self._summer_s if is_summer else self._winter_s

    def day(self, unix_s: int) -> int:
        return (unix_s + self.offset_s(unix_s)) // DAY_S

    def start_s(self, day: int) -> int:
        early_s = day * DAY_S - max(self._winter_s, self._summer_s)
        if self.day(early_s) == day:
            return early_s
        return day * DAY_S - min(self._winter_s, self._summer_s)


def _local_s(year: int, change: "Change") -> int:
    month, week, weekday, second = change
    first = _first_of(year, month)
    day = first + (weekday - first - 4) % 7 + 7 * (week - 1)  # day 0 was a Thursday
    return (day - 7 * (day >= _first_of(year, month + 1))) * DAY_S + second


def _first_of(year: int, month: int) -> int:
    """Years that begin on 1 March end with their leap day."""
    year, month = divmod(12 * year + month - 3, 12)
    return 365 * year + year // 4 - year // 100 + year // 400 + (153 * month + 2) // 5 - 719_468
