"""Against a fake of the ESP32's two heaps, as MicroPython's gc.c grows the one out of the other."""

import importlib
import sys
from types import SimpleNamespace

import pytest

from weighgate import heap

NAME = "weighgate_fw.adapters.esp32_memory"
SCAN = "/weighgate/commissioning/scan/search.mpy"


class Chip:
    def __init__(self):
        self.heap, self.used = 112_000, 70_000
        self.blocks = [28_000, 3000]

    def idf_heap_info(self, kind):
        return [(0, block, block, 0) for block in self.blocks]

    def mem_free(self):
        return self.heap - self.used + max(self.blocks)

    def mem_alloc(self):
        return self.used

    def collect(self):
        pass


@pytest.fixture
def chip(monkeypatch):
    chip = Chip()
    esp32 = SimpleNamespace(HEAP_DATA=4, idf_heap_info=chip.idf_heap_info)
    monkeypatch.setitem(sys.modules, "esp32", esp32)
    for name in ("_count_free", "_often_bytes", "_usual_bytes"):
        monkeypatch.setattr(heap, name, getattr(heap, name))
    chip.module = importlib.import_module(NAME)
    chip.module.gc = chip
    chip.causes = []
    on_demand = SimpleNamespace(drop=lambda: None)
    chip.gateway = SimpleNamespace(
        on_demand=on_demand, restart_because=chip.causes.append, paused=None
    )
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
        (112_000, [11_000, 10_000, 10_000], 43_000),  # one piece may be borrowed
        (123_000, [10_000, 10_000], 43_000),  # and no second
        (96_000, [150_000, 3000], 112_000),  # the heap may double once more
        (140_000, [400, 2000], 0),  # it has grown too far: take no more
    ],
)
def test_only_what_may_be_taken_counts_as_free(chip, total, blocks, free):
    watch(chip)
    chip.heap, chip.used, chip.blocks = total, 80_000, blocks
    assert heap.heap_free() == free


def test_an_import_is_admitted_only_with_room_for_its_code_and_a_request(chip):
    admit = watch(chip)[1].admit
    chip.used = 102_000
    admit(SCAN, 4000)
    with pytest.raises(MemoryError):
        admit(SCAN, 4100)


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


@pytest.mark.parametrize(
    "paused, system_bytes, free, restarts",
    [(None, 9300, 0, 1), ({}, 9300, 20_000, 0), ({}, 4000, 0, 1)],
)
def test_set_up_mode_may_keep_a_second_piece(chip, paused, system_bytes, free, restarts):
    chip.gateway.paused = paused
    watcher, _ = watch(chip)
    chip.heap, chip.used, chip.blocks = 134_000, 114_000, [system_bytes]
    for _ in range(30):
        watcher.second_passed(chip.gateway)
    assert (heap.heap_free(), len(chip.causes)) == (free, restarts)
