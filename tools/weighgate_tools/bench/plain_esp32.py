"""Each site that is promised on a plain ESP32 is set up from the page, in QEMU."""

from collections.abc import Iterator
from itertools import cycle

from weighgate_tools.bench.figure import Figure
from weighgate_tools.fit.sites import PLAIN_ESP32
from weighgate_tools.rig import images
from weighgate_tools.rig.esp32 import by_page

_KB = 1024


def _set_up(names: list[str]) -> Iterator[Figure]:
    """The releases take turns. A step that fails raises, and so does a restart for a fault."""
    for name, release in zip(names, cycle(images.ESP32)):
        lowest_kb = by_page.set_up(PLAIN_ESP32[name], release).system_lowest_bytes / _KB
        yield Figure(f"ESP32 {release}, {name}: is set up; system's lowest", lowest_kb, "KB")


def esp32_families() -> Iterator[Figure]:
    return _set_up([name for name in PLAIN_ESP32 if name.startswith("four of")])


def esp32_platform() -> Iterator[Figure]:
    """Each variant with one of the two services, since set-up mode pauses either."""
    logged, published = ([it for it in PLAIN_ESP32 if it.endswith(end)] for end in ("log", "mqtt"))
    turns = cycle((0, 0, 1, 1))  # out of step with the releases
    return _set_up([both[turn] for both, turn in zip(zip(logged, published), turns)])
