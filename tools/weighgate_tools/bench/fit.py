"""Checks the model of what fits against sites that it was not measured on."""

from collections.abc import Iterator

from weighgate_tools.bench import fit_costs
from weighgate_tools.bench import sites as bench_sites
from weighgate_tools.bench.figure import Figure
from weighgate_tools.fit import sites as typical
from weighgate_tools.fit.sites import Document
from weighgate_tools.fit.verdict import judge
from weighgate_tools.rig.esp32 import by_page, clients, set_up, sites

_KB = 1024
_RELEASE = (1, 25)  # of the emulated Pico W
# The model may promise a little more than there is, which its reserves cover, and well less.
_LEAST_KB, _MOST_KB = -3, 10


def _error(name: str, kind: str, document: Document, free_bytes: int) -> Figure:
    over_bytes = free_bytes - judge(typical.checked(document), kind, _RELEASE).left_bytes
    name = f"{name}: free heap, less what the model says"
    return Figure(name, over_bytes / _KB, "KB", _LEAST_KB, _MOST_KB)


def fit_pico_w() -> Iterator[Figure]:
    for name, document in (
        ("26 scales", bench_sites.mixed()),
        ("128 scales", bench_sites.largest()),
        ("26 scales, log and MQTT", bench_sites.with_everything(bench_sites.mixed())),
    ):
        yield _error(f"Pico W, {name}", "pico-w", document, fit_costs.pico_w_free_bytes(document))


def esp32_fit() -> Iterator[Figure]:
    """The largest sites that the model lets through must do what it says. A failure raises."""
    document = typical.mixed(16)
    yield _error("ESP32, 16 scales", "esp32", document, fit_costs.esp32_free_bytes(document))
    for claim, holds, steps in (
        ("needs no pause is set up", lambda verdict: verdict.fits_unpaused, set_up.STEPS),
        ("runs serves the page", lambda verdict: verdict.runs, ()),
    ):
        count = typical.most_scales(typical.racks, "esp32", holds)
        with sites.start(sites.with_servers(typical.racks(count))) as board:
            sites.wait_until_valid(board)
            with clients.open_page(board):
                for step in steps:
                    step(board)
                sites.wait_until_valid(board)
            lowest_kb = board.memory().system_lowest_bytes / _KB
        name = f"ESP32, {count} scales: the most that {claim}; system's lowest"
        yield Figure(name, lowest_kb, "KB")
    count = typical.most_scales(typical.racks, "esp32", lambda verdict: verdict.fits)
    lowest_kb = by_page.set_up(typical.racks(count), "1.28").system_lowest_bytes / _KB
    name = f"ESP32, {count} scales: the most that fits is set up from the page; system's lowest"
    yield Figure(name, lowest_kb, "KB")
