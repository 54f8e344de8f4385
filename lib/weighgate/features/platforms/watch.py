"""Cell diagnostics. They only warn: the weight stays valid.

Each test is a generator, which keeps its state and its frame, so a look allocates nothing. It is
stepped while the platform has a weight, and gives the cell that it suspects, or None. Loads are in
fines. docs/platforms.md says why ordinary loads pass each test.
"""

from weighgate.compat import const, sleep_ms
from weighgate.drivers.state import STABLE, VALID
from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.platforms.cell import Cell
    from weighgate.features.platforms.scale import Platform
    from weighgate.scales.table import ScaleSite

    Test = Iterator[Cell | None]

CODES = ("imbalance", "zero-return", "drift", "noise", "still")
LOOK_MS = const(230)  # out of step with the usual poll periods
_EMPTY_LOOKS = const(13)  # 3 s
_WINDOW_LOOKS = const(43)  # 10 s
_IMBALANCE_LOOKS = const(260)  # a minute
_HELD_WINDOWS = const(60)  # drift and noise stand for ten minutes after they were last seen
_LEAST_MOVES = const(4)
_STILL_CHANGES = const(3)


async def run(site: "ScaleSite", platform: "Platform") -> None:
    while True:
        await sleep_ms(LOOK_MS)
        with site.pump:
            look(platform)


@dropped_after_start
def drop_tests() -> None:
    for code in (run, look, _imbalance, _zero_return, _lone_mover, _still):
        dropped_after_start(code)


def look(platform: "Platform") -> None:
    if not platform.state & VALID:
        return
    if not platform.tests:
        lone = _lone_mover(platform)  # it gives drift and noise in turn
        platform.tests = (
            _imbalance(platform),
            _zero_return(platform),
            lone,
            lone,
            _still(platform),
        )
    warning = 0
    for index in range(len(CODES)):
        platform.suspects[index] = next(platform.tests[index])
        warning |= platform.suspects[index] is not None
    if warning != platform.warning:
        platform.warning = warning
        platform.table.show(platform)


def _imbalance(platform: "Platform") -> "Test":
    cells, looks = platform.cells, 0
    suspect = None
    while True:
        if platform.balanced and platform.total > platform.full // 10:
            even = platform.total // len(cells)
            odd = cells[0]
            for index in range(len(cells)):
                if abs(cells[index].load - even) > abs(odd.load - even):
                    odd = cells[index]
            if abs(odd.load - even) <= max(even // 3, platform.full // 20):
                looks = 0
            elif odd is suspect:
                looks = min(looks + 1, _IMBALANCE_LOOKS)
            else:
                looks, suspect = 0, odd
        elif looks < _IMBALANCE_LOOKS:
            looks = 0
        yield suspect if looks == _IMBALANCE_LOOKS else None


def _zero_return(platform: "Platform") -> "Test":
    cells, looks = platform.cells, 0
    suspect = None
    while True:
        empty = abs(platform.total - platform.shift) < platform.full // 200
        looks = looks + 1 if empty and platform.state & STABLE else 0
        if looks == _EMPTY_LOOKS:
            looks, suspect, worst = 0, None, platform.full // 50
            for index in range(len(cells)):
                if abs(cells[index].load) > worst:
                    suspect, worst = cells[index], abs(cells[index].load)
        yield suspect


def _lone_mover(platform: "Platform") -> "Test":
    """One cell moves again and again in 10 s, and no other: away is drift, to and fro is noise."""
    cells = platform.cells
    marks = [cell.load for cell in cells]  # where each last moved to
    found: list[Cell | None] = [None, None]
    held, restless = 0, None
    while True:
        mover, alone, ups, downs, way = None, len(cells) > 1, 0, 0, 0
        for _ in range(_WINDOW_LOOKS):
            for index in range(len(cells)):
                cell = cells[index]
                step = cell.load - marks[index]
                if abs(step) > max(platform.noise, 2 * cell.whole + 2):
                    marks[index] = cell.load
                    alone = alone and (mover is None or mover is cell)
                    mover = cell
                    ups += step > 0
                    downs += step < 0
                    way += step
            yield found[0]
            yield found[1]
        # Twice in a row, since a load that is set down over one cell rings for a while.
        before, restless = restless, mover if alone and min(ups, downs) >= _LEAST_MOVES else None
        noisy = restless is not None and restless is before
        far = min(abs(way), platform.total) > platform.full // 50 and ups + downs > _LEAST_MOVES
        if noisy or alone and far and not (ups and downs):
            found[noisy], held = mover, _HELD_WINDOWS
        elif held:
            held -= 1
        else:
            found[0] = found[1] = None


def _still(platform: "Platform") -> "Test":
    """One cell, and only that one, has no part in three changes of load in a row."""
    cells, changes = platform.cells, 0
    marks, total = [cell.load for cell in cells], platform.total
    suspect = None
    while True:
        change = abs(platform.total - total)
        if change > platform.full // 20:
            still, count, total = None, 0, platform.total
            for index in range(len(cells)):
                if abs(cells[index].load - marks[index]) <= change // 500:
                    still, count = cells[index], count + 1
                elif cells[index] is suspect:
                    changes = 0
                marks[index] = cells[index].load
            if count == 1:
                changes = changes + 1 if still is suspect else 1
                suspect = still
        yield suspect if changes >= _STILL_CHANGES else None
