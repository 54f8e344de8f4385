"""A command runs once, "done" means stored, and a lost tare is no valid net."""

import pytest

from seams.bench import channel, platform
from weighgate_tools.soak.dice import Dice
from weighgate_tools.soak.sites.masters import DONE
from weighgate_tools.soak.sites.mishaps import DAMAGES, spoil

SCALES = [channel(1), channel(2)]
NEARLY_FULL = [{"id": 1, "scale": 1, "on_at": 150, "off_at": 140}]


def test_two_masters_that_repeat_themselves_do_not_tare_again_after_a_restart(make_bench):
    def cycle():
        bench.write_block(bench.board.over_serial, (1, 2, 1, 0, 0))
        bench.write_block(bench.board.over_tcp, (2, 2, 2, 0, 0))

    bench = make_bench(SCALES)
    bench.put({1: 10, 2: 10})
    cycle()
    bench.put({1: 510, 2: 510})
    bench.cut_power()
    cycle()
    assert (bench.reading(1, "net"), bench.reading(2, "net")) == (500, 500)


@pytest.mark.parametrize("port", ["over_serial", "over_tcp"])
def test_a_held_coil_does_not_tare_again_after_a_restart(make_bench, port):
    bench = make_bench(SCALES)
    ask = getattr(bench.board, port)
    bench.put({1: 10})
    for value in (0, 1):
        bench.write_coil(ask, 1, value)
    bench.put({1: 510})
    bench.cut_power()
    bench.write_coil(ask, 1, 1)
    assert bench.reading(1, "net") == 500


def test_the_same_words_after_stop_and_run_do_not_tare_again(make_bench):
    bench = make_bench(SCALES)
    bench.put({1: 10})
    assert bench.write_block(bench.board.over_serial, (7, 2, 1, 0, 0)) == DONE
    bench.put({1: 510})
    for words in ((0, 0, 0, 0, 0), (7, 2, 1, 0, 0)):
        bench.write_block(bench.board.over_serial, words)
    assert bench.reading(1, "net") == 500


def test_a_zero_that_is_done_while_writes_fail_does_not_run_again(make_bench):
    bench = make_bench(SCALES)
    bench.put({1: 2})
    bench.board.disk.is_full = True
    if bench.write_block(bench.board.over_serial, (1, 1, 1, 0, 0)) != DONE:
        assert bench.module.held() == 200
        return
    bench.put({1: 10})
    bench.cut_power(lambda: setattr(bench.board.disk, "is_full", False))
    bench.write_block(bench.board.over_serial, (1, 1, 1, 0, 0))
    assert bench.module.held() == 800


def test_a_doubt_that_is_accepted_while_writes_fail_is_stored(make_bench):
    bench = make_bench(SCALES)
    bench.board.disk.is_full = True
    is_accepted = any([bench.tries("DELETE", "scales/1/check") for _ in range(2)])
    bench.board.disk.is_full = False
    bench.wait(5)
    bench.cut_power()
    assert not is_accepted or bench.reading(1) is None


def assert_kept_or_withheld(bench):
    """200 kg lie on scale 1, and were tared."""
    assert bench.reading(1, "net") in (0, None)
    assert bench.is_valid_for_plc(1) == (bench.reading(1, "net") == 0)
    assert not bench.setpoint()["on"]


@pytest.mark.parametrize("damage", DAMAGES)
def test_no_damaged_file_makes_a_valid_net_of_the_gross(make_bench, damage):
    def restore_files_but(spoiled):
        for path in bench.board.data_files():
            path.unlink()
        for path, content in files.items():
            path.write_bytes(content)
        spoil(spoiled, damage, Dice(1))

    bench = make_bench(SCALES, setpoints=NEARLY_FULL)
    bench.put({1: 200})
    bench.do("POST", "scales/1/tare")
    files = {path: path.read_bytes() for path in bench.board.data_files()}
    assert files
    for path in files:
        bench.cut_power(lambda path=path: restore_files_but(path))
        assert_kept_or_withheld(bench)


@pytest.mark.parametrize("with_gateway", [False, True])
def test_a_module_that_loses_its_own_tare_makes_no_valid_net_of_the_gross(make_bench, with_gateway):
    bench = make_bench([channel(1)], "tr010", setpoints=NEARLY_FULL)
    bench.put({1: 200})
    bench.do("POST", "scales/1/tare")
    bench.module.power_on(bench.board.clock.now_us)
    if with_gateway:
        bench.cut_power()
    bench.wait(10)
    assert_kept_or_withheld(bench)


@pytest.mark.parametrize("scales", [SCALES, [channel(2), platform(1, [2])]])
def test_an_old_tare_is_not_served_after_the_ration_is_spent(make_bench, scales):
    bench = make_bench(scales, setpoints=NEARLY_FULL)
    bench.put({1: 200, 2: 200})
    for tare in range(1, 41):
        bench.do("POST", "scales/1/preset-tare", {"tare": tare})
    bench.do("POST", "scales/1/tare")
    bench.cut_power()
    assert_kept_or_withheld(bench)
