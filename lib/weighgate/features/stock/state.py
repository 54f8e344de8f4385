"""What seldom befalls a ledger: no time for long, a clock that leaps, another unit or decimals."""

from weighgate import units
from weighgate.drivers.state import DECIMALS_SHIFT, UNIT_SHIFT
from weighgate.features.stock.archive import DAYS, HOURS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.stock.archive import Archive
    from weighgate.features.stock.rows import Rows
    from weighgate.features.stock.zone import Zone


def thin(waiting: "Rows") -> None:
    """Joins the shortest neighbours, so that steps grow alike; last those that end in a line."""
    while waiting.count > HOURS:
        best, earlier = None, None
        for at, step in enumerate(waiting):
            if earlier:
                cost = bool(earlier[2] or earlier[3]), earlier[0] + step[0], at
                best = min(best or cost, cost)
            earlier = step
        assert best and earlier
        for at, step in enumerate(waiting.take()):
            if at == best[2]:
                step = _joined(earlier, step)
            if at != best[2] - 1:
                waiting.append(step)
            earlier = step


def _joined(one: "list[int]", other: "list[int]") -> "list[int]":
    """The last of each is a flag."""
    return [a + b for a, b in zip(one[:-1], other)] + [one[-1] | other[-1]]


def leap(archive: "Archive", zone: "Zone", day: int) -> None:
    """Days that turn out to lie ahead become part of `day`. A year's gap leaves no old day."""
    head, days = archive.head, archive.days
    if day > head["day"]:
        days.take()
        head.update(day=day - DAYS, today=[0] * 4, posted_s=zone.start_s(day - DAYS))
        return
    kept = days.count - (head["day"] - day)
    for at, row in enumerate(days.take()):
        if at < kept:
            days.append(row)
        else:
            head["today"] = _joined(head["today"], row)
    head["day"], head["today"][3] = day, 1


def reform(archive: "Archive", form: int) -> None:
    """For a scale whose counts now have that `form`. The ledger never loses a decimal."""
    head = archive.head
    old_unit, unit = head["form"] >> UNIT_SHIFT, form >> UNIT_SHIFT
    decimals, wanted = head["decimals"], form >> DECIMALS_SHIFT & 15
    # A new unit with the decimals as they were is only a new name for the same numbers.
    if units.same_kind(old_unit, unit) and wanted != head["form"] >> DECIMALS_SHIFT & 15:
        decimals += units.exponent(unit) - units.exponent(old_unit)
    head["form"], head["decimals"], head["shifted"] = form, max(decimals, wanted), True
    factor = 10 ** (head["decimals"] - decimals)

    def scaled(row: "list[int]", *columns: int) -> "list[int]":
        return [it * factor if at in columns else it for at, it in enumerate(row)]

    for rows, columns in (
        (archive.days, (0, 1, 2)),
        (archive.lines, (2, 4)),
        (archive.waiting, (1, 2, 3)),
    ):
        for row in rows.take():
            rows.append(scaled(row, *columns))
    for (level,) in archive.hours.take():
        archive.hours.append((level and (level - 1) * factor + 1,))
    if "today" in head:
        head["today"] = scaled(head["today"], 0, 1, 2)
    head["book"] = scaled(head["book"], 0, 1, 2, 3, 5)
    head["book"][8] = [scaled(span, 1) for span in head["book"][8]]
    head["detector"] = scaled(head["detector"], 0, 1)
    head["weight"] *= factor
