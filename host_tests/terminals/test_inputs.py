"""Inputs that zero, tare and record."""

import pytest

from support.world import scale
from weighgate_tools import profiles


@pytest.fixture
def recording(boot):
    def start(name, number=1):
        inputs = [{"input": number, "scale": 1, "action": "record"}]
        board = boot(name, scales=[scale(1, "m", record={})], inputs=inputs)
        board.weigh(50)
        board.run(200)
        return board

    return start


def weighings(board):
    board.run(500)
    return board.gateway.features["weighings"].log.count(1)


def test_each_input_is_its_own(boot, each_board):
    numbers = range(1, len(profiles.load(each_board)["inputs"]["pins"]) + 1)
    inputs = [{"input": number, "scale": 1, "action": "record"} for number in numbers]
    board = boot(each_board, scales=[scale(1, "m", record={})], inputs=inputs)
    board.weigh(50)
    board.run(200)
    for number in numbers:
        board.hold(number, True, 100)  # and left held
        assert weighings(board) == number


def test_zero_tare_and_clear_tare(boot):
    actions = enumerate(("zero", "tare", "clear_tare"), 1)
    board = boot("m5-stamplc", inputs=[{"input": n, "scale": 1, "action": it} for n, it in actions])
    board.weigh(20)
    board.run(200)
    for number, gross, tare in ((2, 20, 20), (3, 20, 0), (1, 0, 0)):
        board.hold(number, True, 100)
        board.hold(number, False, 500)
        reading = board.get("/api/scales/1")
        assert (reading["gross"], reading["tare"]) == (gross, tare)


def test_the_doubt_that_a_buttons_zero_leaves_outlasts_a_power_cut(boot):
    board = boot("m5-stamplc", inputs=[{"input": 1, "scale": 1, "action": "zero"}])
    board.weigh(20)
    board.run(200)

    def die_at_the_zero(frame, count):
        if frame == board.site.modules[0].driver.zero(1).frame:
            board.sim.power_off()
        write(frame, count)

    write, board.line.write = board.line.write, die_at_the_zero
    board.hold(1, True, 100)
    board.hold(1, False, 4000)
    assert "a zero is incomplete" in board.site.scales.find(1).doubt
    board.reboot()
    assert "a zero is incomplete" in (board.site.scales.find(1).doubt or "")


def test_a_bouncing_contact_held_long_acts_once(recording, each_board):
    board = recording(each_board)
    for presses in (1, 2):
        for settles_at in (True, False):
            for ms in (3, 7, 2, 11, 5, 1):
                board.hold(1, settles_at, ms)
                board.hold(1, not settles_at, 4)
            board.hold(1, settles_at, 1500)
        assert weighings(board) == presses


def test_a_spike_is_no_press_and_a_dropout_no_second_one(recording):
    board = recording("kincony-kc868-a2")
    for pressed, expected in ((False, 0), (True, 1)):
        for _ in range(10):
            board.hold(1, pressed, 207)
            board.hold(1, not pressed, 35)
        board.hold(1, pressed, 100)
        assert weighings(board) == expected


def test_a_button_held_through_a_restart_does_nothing(recording, each_board):
    board = recording(each_board)
    board.hold(1, True, 0)
    board.reboot()
    board.run(2000)
    assert weighings(board) == 0
    board.hold(1, False, 100)
    board.hold(1, True, 100)
    assert weighings(board) == 1


def test_presses_while_it_waits_do_not_pile_up_and_the_refusal_is_logged(recording):
    board = recording("kincony-kc868-a2")
    board.sim.set_load(50, stable=False)
    for _ in range(5):
        board.hold(1, False, 200)
        board.hold(1, True, 200)
    board.run(2000)
    board.sim.set_load(50)
    assert weighings(board) == 0
    assert board.errors() == [("input_1", "record on scale 1: not stable")]


def test_an_expander_that_comes_back_makes_no_press(recording):
    board = recording("m5-stamplc")
    board.chip.answers = False
    board.hold(1, True, 1000)
    board.chip.answers = True
    assert weighings(board) == 0


def test_a_pin_that_the_chip_lacks_leaves_the_weights_served(recording, monkeypatch):
    board = recording("kincony-kc868-a2")
    make_pin = board.gpio.Pin.__new__

    def refuse_36(kind, number, *mode, **level):
        if number == 36:
            raise ValueError("invalid pin")
        return make_pin(kind, number, *mode, **level)

    monkeypatch.setattr(board.gpio.Pin, "__new__", refuse_36)
    board.reboot()
    board.weigh(70)
    ((source, message),) = board.errors()
    assert source == "inputs" and "names a pin that it lacks" in message
