"""What tells a master's repeat from a new wish, across restarts, STOP and lost memory."""

import struct

import pytest

from seams.bench import CONFIRMED, channel
from weighgate_tools.soak.sites.masters import DONE, UNKNOWN

SCALES = [channel(1), channel(2)]
ZEROS, TARE_1 = (0, 0, 0, 0, 0), (7, 2, 1, 0, 0)
ZERO_COIL, TARE_COIL = 0, 1


@pytest.fixture
def bench(make_bench):
    bench = make_bench(SCALES)
    bench.put({1: 10, 2: 10})
    return bench


def advice(bench):
    return {each["code"]: each["message"] for each in bench.board.get("diagnosis")["advice"]}


def lose_memory(bench):
    def damage():
        next(it for it in bench.board.data_files() if it.name == "state.jsonl").write_text("[1]")

    bench.cut_power(damage)
    for scale_id in (1, 2):
        bench.do("POST", f"scales/{scale_id}/check", CONFIRMED)
    bench.wait()


@pytest.mark.parametrize("restarts", [False, True])
def test_the_same_words_after_a_stop_are_not_called_done(bench, restarts):
    ask = bench.board.over_serial
    bench.write_block(ask, TARE_1)
    bench.put({1: 510})
    bench.write_block(ask, ZEROS)
    if restarts:
        bench.cut_power()
        bench.write_block(ask, ZEROS)
    assert (bench.write_block(ask, TARE_1), bench.reading(1, "net")) == (UNKNOWN, 500)
    assert (bench.write_block(ask, (8, 2, 1, 0, 0)), bench.reading(1, "net")) == (DONE, 0)


def test_a_pulse_of_one_number_runs_each_time_across_a_restart(bench):
    for kg in (20, 30, 40):
        bench.put({1: kg})
        assert bench.write_block(bench.board.over_tcp, TARE_1) == DONE
        assert bench.reading(1, "tare") == kg
        bench.write_block(bench.board.over_tcp, ZEROS)
        if kg == 30:
            bench.cut_power()
            bench.write_block(bench.board.over_tcp, ZEROS)


def test_zeros_just_before_the_same_number_make_a_pulse(bench):
    for kg in (20, 30):
        bench.put({1: kg})
        bench.board.over_tcp(struct.pack(">BHHB5H", 16, 700, 5, 10, *ZEROS))
        assert bench.write_block(bench.board.over_tcp, TARE_1) == DONE
        assert bench.reading(1, "tare") == kg
        bench.wait(5)


@pytest.mark.parametrize("restarts", [0, 1])
def test_after_lost_memory_first_words_and_held_coils_do_not_run(bench, restarts):
    lose_memory(bench)
    for _ in range(restarts):
        bench.cut_power()
    assert bench.write_block(bench.board.over_serial, TARE_1) == UNKNOWN
    bench.write_coil(bench.board.over_tcp, TARE_COIL, 1)
    assert bench.reading(1, "tare") == 0
    assert bench.write_block(bench.board.over_serial, (8, 2, 2, 0, 0)) == DONE
    for value in (0, 1):
        bench.write_coil(bench.board.over_tcp, TARE_COIL, value)
    assert (bench.reading(1, "tare"), bench.reading(2, "tare")) == (10, 10)


def test_lost_memory_is_over_once_the_masters_have_had_time_to_return(bench):
    lose_memory(bench)
    bench.write_block(bench.board.over_serial, TARE_1)
    bench.wait(610)
    bench.cut_power()
    bench.write_block(bench.board.over_serial, TARE_1)
    assert bench.write_block(bench.board.over_tcp, (8, 2, 2, 0, 0)) == DONE
    assert (bench.reading(1, "tare"), bench.reading(2, "tare")) == (0, 10)


def test_a_command_beyond_the_ration_does_not_run_again(bench):
    for number in range(1, 25):
        bench.write_block(bench.board.over_serial, (number, 3, 2, 0, 0))
    bench.put({1: 2})
    assert bench.write_block(bench.board.over_serial, (25, 1, 1, 0, 0)) == DONE
    bench.put({1: 5})
    bench.cut_power()
    assert bench.write_block(bench.board.over_serial, (25, 1, 1, 0, 0)) == UNKNOWN
    assert bench.reading(1) == 3


def test_a_coil_that_cannot_be_stored_is_refused(bench):
    bench.put({1: 2})
    bench.board.disk.is_full = True
    bench.write_coil(bench.board.over_serial, ZERO_COIL, 1)
    assert bench.reading(1) == 2
    assert "command 1 on scale 1: it could not be saved" in str(bench.board.get("status"))


def test_a_held_coil_outlasts_another_masters_zeros_and_two_restarts(bench):
    bench.write_coil(bench.board.over_tcp, TARE_COIL, 1)
    bench.put({1: 510})
    for _ in range(2):
        bench.cut_power()
        bench.write_coil(bench.board.over_serial, TARE_COIL, 0)
        bench.do("POST", "scales/2/tare")
    bench.write_coil(bench.board.over_tcp, TARE_COIL, 1)
    assert bench.reading(1, "net") == 500


def test_a_coil_that_was_let_go_is_pressed_by_the_first_1_after_a_restart(bench):
    for value in (1, 0):
        bench.write_coil(bench.board.over_tcp, TARE_COIL, value)
    bench.put({1: 510})
    bench.cut_power()
    bench.write_coil(bench.board.over_tcp, TARE_COIL, 1)
    assert bench.reading(1, "net") == 0


def test_a_switch_that_only_writes_1_is_told_why_it_works_once(bench):
    for _ in range(2):
        assert "coil-never-released" not in advice(bench)
        bench.write_coil(bench.board.over_serial, TARE_COIL, 1)
    assert "coil 1 was written as 1 with no 0" in advice(bench)["coil-never-released"]
    bench.write_coil(bench.board.over_serial, TARE_COIL, 0)
    assert "coil-never-released" not in advice(bench)
