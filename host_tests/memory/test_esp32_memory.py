"""Against a fake of the ESP32's two heaps, as MicroPython's gc.c grows the one out of the other."""

import importlib
import sys
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from weighgate import heap

NAME = "weighgate_fw.adapters.esp32_memory"
SCAN = "/weighgate/polling/scan.mpy"


class Chip:
    def __init__(self):
        self.heap, self.used, self.hole = 112_000, 70_000, 20_000
        self.blocks = [28_000, 3000]
        self._grown = None

    def idf_heap_info(self, kind):
        return [(0, block, block, 0) for block in self.blocks]

    def mem_free(self):
        return self.heap - self.used + max(self.blocks)

    def mem_alloc(self):
        return self.used

    def allocate(self, count):
        if count > self.hole:
            self._grown = self.blocks[0]
            self.blocks[0] -= min(self.blocks[0], self.heap)
        return bytearray(count)

    def collect(self):
        if self._grown:
            self.blocks[0], self._grown = self._grown, None


@pytest.fixture
def chip(monkeypatch):
    chip = Chip()
    esp32 = SimpleNamespace(HEAP_DATA=4, idf_heap_info=chip.idf_heap_info)
    monkeypatch.setitem(sys.modules, "esp32", esp32)
    for name in ("_count_free", "_often_bytes", "_usual_bytes"):
        monkeypatch.setattr(heap, name, getattr(heap, name))
    chip.module = importlib.import_module(NAME)
    chip.module.gc, chip.module._take = chip, chip.allocate
    chip.causes = []
    on_demand = SimpleNamespace(drop=lambda: None)
    chip.gateway = SimpleNamespace(on_demand=on_demand, restart_because=chip.causes.append)
    yield chip
    del sys.modules[NAME]


def watch(chip):
    bundle = SimpleNamespace(admit=None)
    watch = chip.module.MemoryWatch(bundle)
    watch.second_passed(chip.gateway)
    return watch, bundle


@pytest.mark.parametrize(
    "total, blocks, free",
    [
        (112_000, [28_000, 3000], 32_000),  # the radio's share is not counted
        (96_000, [150_000, 3000], 112_000),  # the heap may double once more
        (140_000, [400, 2000], 0),  # it has grown too far: take no more
    ],
)
def test_only_what_may_be_taken_counts_as_free(chip, total, blocks, free):
    watch(chip)
    chip.heap, chip.used, chip.blocks = total, 80_000, blocks
    assert heap.heap_free() == free


@pytest.mark.parametrize("used, hole", [(104_000, 8000), (90_000, 4000)])
def test_an_import_that_would_grow_the_heap_is_refused(chip, used, hole):
    admit = watch(chip)[1].admit
    chip.used, chip.hole = used, hole
    with pytest.raises(MemoryError):
        admit(SCAN, 4000)
    assert chip.blocks == [28_000, 3000]


def test_the_status_needs_no_hole_and_takes_none_of_the_radios_memory(chip):
    admit = watch(chip)[1].admit
    chip.used, chip.hole = 95_000, 4000
    admit("/weighgate/serve/http/status_routes.mpy", 1500)
    assert chip.blocks == [28_000, 3000]


@pytest.mark.parametrize("used", [70_000, 93_000])
def test_the_first_import_takes_the_table_of_names_and_the_next_needs_no_hole(chip, used):
    admit = watch(chip)[1].admit
    chip.used = used
    admit(SCAN, 4000)
    chip.hole = 3000
    admit(SCAN, 100)
    assert chip.blocks == [28_000, 3000]


@pytest.mark.parametrize("used, admitted", [(70_000, False), (87_000, True)])
def test_a_full_site_takes_the_table_at_once_while_there_is_a_hole(chip, used, admitted):
    chip.used = used
    admit = watch(chip)[1].admit
    chip.hole = 3000
    with nullcontext() if admitted else pytest.raises(MemoryError):
        admit(SCAN, 100)


def test_psram_needs_no_guard(chip):
    chip.blocks = [8_000_000]
    assert watch(chip)[1].admit is None


def test_ten_starved_seconds_in_a_row_bring_a_restart(chip):
    watcher, _ = watch(chip)
    for free in [900] * 9 + [28_000] + [900] * 9:
        chip.blocks = [free]
        watcher.second_passed(chip.gateway)
    assert chip.causes == []
    watcher.second_passed(chip.gateway)
    assert chip.causes == ["the network had no memory left"]
