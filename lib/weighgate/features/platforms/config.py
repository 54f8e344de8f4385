"""The keys that make a sum a platform. Loaded only for a scale that has one of them."""

from weighgate.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from weighgate.config.section import Section

WEIGHTS = ("capacity", "interval", "motion_band", "noise_band")
_KEYS = WEIGHTS + ("motion_ms", "filter_ms", "watch_balance")
_MOST_CELLS = const(16)
_USUAL_INTERVALS = const(3000)
_LEAST_INTERVALS = const(10)
_MOST_COUNTS = const(1_000_000_000)
_PLACES = const(9)  # the most that a weight in the configuration has


def read_scale(scale: "Section", keys: "Sequence[str]" = _KEYS) -> None:
    if not (scale.has("sum") and scale.has("capacity")):
        for key in keys:
            if scale.has(key):
                scale.refuse(key, 'only a platform has it, which is a "sum" with a "capacity"')
        return
    if len(scale.values.get("sum", ())) > _MOST_CELLS:
        scale.note("a platform has at most %d cells; make two, and a sum of them" % _MOST_CELLS)
    unit = scale.unit
    for key in ("motion_band", "noise_band"):
        if scale.weight(key, unit) == "0":
            scale.refuse(key, "use more than 0")
    scale.whole("motion_ms", 100, 10_000)
    scale.whole("filter_ms", 0, 10_000)
    scale.flag("watch_balance")
    capacity, interval = scale.weight("capacity", unit), scale.weight("interval", unit)
    if capacity and not scale.has("interval"):
        interval = scale.keep("interval", _usual_interval(_billionths(capacity)))
    if capacity and interval:
        _check_range(scale, _billionths(capacity), interval)


def _check_range(scale: "Section", capacity: int, interval: str) -> None:
    step = _billionths(interval)
    counts = capacity // 10 ** (_PLACES - len(interval.partition(".")[2]))
    if str(step).rstrip("0") not in ("1", "2", "5"):
        scale.refuse("interval", "use 1, 2 or 5 times a power of ten, like 0.2")
    elif capacity < _LEAST_INTERVALS * step or capacity % step:
        scale.refuse("capacity", "use ten or more whole intervals of " + interval)
    elif counts > _MOST_COUNTS:
        scale.refuse("capacity", "it needs over nine digits; use a larger interval or unit")


def _billionths(weight: str) -> int:
    whole, _, fraction = weight.partition(".")
    return int(whole + fraction + "0" * (_PLACES - len(fraction)))


def _usual_interval(capacity: int) -> str:
    """The largest that divides the capacity into 3000 or more."""
    steps = [digit * 10**power for power in range(18) for digit in (1, 2, 5)]
    fitting = [
        each for each in steps if each * _USUAL_INTERVALS <= capacity and not capacity % each
    ]
    digits = "0" * _PLACES + str(max(fitting or [1]))
    whole = digits[:-_PLACES].lstrip("0") or "0"
    return (whole + "." + digits[-_PLACES:]).rstrip("0").rstrip(".")


def check_members(scale: "Section", sums: "dict[int, list[int]]", unit_is_known: bool) -> None:
    for member in scale.values.get("sum", ()):
        if member in sums:
            scale.note("sum has %d, which is a sum; a platform's cells are channels" % member)
    if not (unit_is_known or scale.has("unit")) and scale.values.get("sum"):
        scale.refuse("unit", "that of its first cell is not known, so give the platform one")
