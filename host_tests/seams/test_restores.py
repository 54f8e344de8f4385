"""A restore brings back a whole scale, or serves no weight."""

from contextlib import suppress

import pytest
from pytest import approx

from seams.bench import CONFIRMED, channel, platform
from weighgate_tools.soak.sites.ledger import series

SCALES = [channel(1), channel(2), channel(3, record={"above": 10}), platform(9, [1, 2])]


class Left(Exception):
    pass


@pytest.fixture
def site(make_bench):
    bench = make_bench(SCALES, reads={1: 90, 2: 90})
    bench.calibrate_platform(9, [1, 2])
    bench.do("POST", "scales/3/preset-tare", {"tare": 50})
    bench.put({1: 200, 2: 200, 3: 50})
    return bench


def assert_whole_or_withheld(bench):
    nets = {each["id"]: each["net"] for each in bench.board.get("scales")["scales"]}
    assert nets.get(3) in (0, None)
    assert nets.get(9) in (approx(400, abs=0.3), None)


def test_an_empty_board_withholds_each_scale_until_it_is_whole(site):
    site.back_up()
    site.take_empty_board()
    site.restore(meanwhile=lambda: assert_whole_or_withheld(site))
    assert (site.reading(3, "net"), site.reading(9)) == (0, approx(400, abs=0.3))
    assert not site.board.get("weighings")["weighings"]


def test_a_restore_that_is_left_at_its_restart_serves_nothing_wrong(site):
    def leave():
        if site.board.boots > boots:
            raise Left

    site.back_up()
    site.take_empty_board()
    boots = site.board.boots
    with suppress(Left):
        site.restore(meanwhile=leave)
    for _ in range(60):
        site.wait(0.5)
        assert_whole_or_withheld(site)
    assert not site.board.get("weighings")["weighings"]


def test_a_negative_tare_comes_back(site):
    site.put({3: -2})
    site.do("POST", "scales/3/tare")
    site.back_up()
    site.take_empty_board()
    site.restore()
    assert site.reading(3, "net") == 0


@pytest.mark.parametrize("flags", [(), ("--keep-calibration",)])
def test_old_factors_are_not_trusted_on_a_cell_that_was_calibrated_since(site, flags):
    site.back_up()
    assert site.step(1, "", 0, CONFIRMED) and site.step(1, "zero", 0)
    assert site.step(1, "span", 200, {"weight": 200}) and site.step(1, "finish", 200)
    site.calibrate_platform(9, [1, 2])
    site.restore(*flags)
    site.put({1: 200, 2: 200})
    assert site.reading(9) in (approx(400, abs=0.3), None)


def record(bench):
    """Its number, with whatever announces a new series of numbers."""
    bench.do("POST", "scales/1/check", CONFIRMED)
    bench.wait()
    bench.do("POST", "scales/1/record")
    listing = bench.board.get("weighings?latest=1")
    (weighing,) = listing["weighings"]
    return weighing["sequence"], series(listing, weighing)


def test_a_new_board_repeats_no_sequence_number_unannounced(make_bench):
    bench = make_bench([channel(1, record={})])
    used = {record(bench) for _ in range(3)}
    bench.back_up()
    used |= {record(bench) for _ in range(3)}
    bench.take_empty_board()
    bench.restore()
    assert record(bench) not in used


def test_a_file_that_is_cut_short_repeats_no_sequence_number_unannounced(make_bench):
    bench = make_bench([channel(1, record={})])
    used = {record(bench) for _ in range(6)}
    for path in bench.board.data_files():
        if path.exists():
            half = path.read_bytes()[: path.stat().st_size // 2]
            bench.cut_power(lambda path=path, half=half: path.write_bytes(half))
            number = record(bench)
            assert number not in used, path.name
            used.add(number)
