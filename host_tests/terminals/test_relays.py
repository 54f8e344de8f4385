"""Relays, on fakes of each board's pins and expander."""

import json
import runpy
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from support.variants import one_scale
from support.world import World
from weighgate_tools import profiles
from weighgate_tools.deploy import flow

WAVESHARE, STAMPLC = "waveshare-s3-eth-8di-8ro", "m5-stamplc"
on_expanders = pytest.mark.parametrize("name", [WAVESHARE, STAMPLC])


def steps(count):
    """Relay n is on from n hundred."""
    return [
        {"id": n, "scale": 1, "on_at": 100 * n, "off_at": 100 * n - 10, "relay": n}
        for n in range(1, count + 1)
    ]


@pytest.fixture
def with_one_on(boot):
    def start(name):
        board = boot(name, setpoints=steps(2), metrics={})
        board.weigh(150)
        assert board.relays_on() == [1]
        return board

    return start


def test_each_relay_follows_with_the_sample_and_none_clicks_before(boot, each_board):
    count = len(profiles.load(each_board)["relays"]["pins"])
    board = boot(each_board, setpoints=steps(count))
    board.run(1000)
    assert board.relays_ever_on() == []
    for number in [*range(1, count + 1), 1, 0]:
        board.weigh(100 * number)
        assert board.relays_on() == list(range(1, number + 1))
    assert board.errors() == []


def test_a_relay_drops_with_its_weight_though_nobody_asks(with_one_on, each_board):
    board = with_one_on(each_board)
    board.sim.power_off()
    assert board.run_until(lambda: not board.relays_on()) <= board.site.modules[0].offline_ms + 100


@pytest.mark.parametrize("next_config", ["the same", "no set-points", "broken"])
def test_a_restart_switches_off_before_the_site_starts(with_one_on, each_board, next_config):
    board = with_one_on(each_board)
    if next_config != "the same":
        text = json.dumps(one_scale("gm7701")) if next_config == "no set-points" else "{"
        board.config_path.write_text(text)
    board.reboot()
    assert board.on_before_the_site == []
    board.run(2000)
    assert board.relays_on() == ([1] if next_config == "the same" else [])


def test_after_a_stop_no_late_sample_switches_on(with_one_on, each_board):
    board = with_one_on(each_board)
    for each in board.platform.to_close:
        each.close()
    assert board.relays_on() == []
    board.weigh(250)
    board.run(500)
    assert board.relays_on() == [] and board.errors() == []


@on_expanders
def test_a_failed_write_is_repeated_at_once_and_reported(with_one_on, name):
    board = with_one_on(name)
    board.chip.failing_writes = 1
    board.weigh(0)
    assert board.relays_on() == []
    board.run(100)
    assert board.errors() == [("relays", "the I/O expander did not take a write")]
    assert board.get("/api/setpoints/1")["relay_problem"] is None


@on_expanders
def test_a_silent_expander_is_reported_everywhere_and_tried_until_it_answers(with_one_on, name):
    board = with_one_on(name)
    board.chip.answers = False
    board.weigh(0)
    board.run(5000)
    assert board.relays_on() == [1]
    state = board.get("/api/setpoints/1")
    assert not state["on"] and "I/O expander" in state["relay_problem"]
    assert "I/O expander" in board.get("/api/status")["setpoints"]["relay_problem"]
    assert board.registers(804, 1) == [1]
    assert b"weighgate_relay_fault 1\n" in board.request("GET", "/metrics").body
    board.chip.answers = True
    assert board.run_until(lambda: not board.relays_on()) <= 60
    assert board.registers(804, 1) == [0]


@on_expanders
def test_a_stuck_bus_leaves_the_weights_valid(with_one_on, name):
    board = with_one_on(name)
    board.chip.answers, board.chip.on_failure = False, lambda: board.clock.advance(50_000)
    for _ in range(30):
        board.run(100)
        assert board.get("/api/scales/1")["quality"] == "ok"


@on_expanders
def test_an_expander_that_resets_is_set_up_again_without_a_click(with_one_on, name):
    board = with_one_on(name)
    board.chip.reset()
    assert board.run_until(lambda: board.relays_on() == [1]) <= 400
    assert board.relays_ever_on() == [1]
    assert board.errors() == [("relays", "the I/O expander has lost its settings")]


@on_expanders
def test_a_write_that_arrives_damaged_is_found(with_one_on, name):
    board = with_one_on(name)
    board.chip.garbled_writes = 1
    board.weigh(0)
    assert board.relays_on() == [1]
    assert board.run_until(lambda: not board.relays_on()) <= 400


@on_expanders
def test_a_version_on_trial_leaves_an_expanders_relays_off(with_one_on, name):
    board = with_one_on(name)
    board.install["on_trial"] = True
    board.reboot()
    board.run(2000)
    state = board.get("/api/setpoints/1")
    assert board.relays_on() == [] and state["on"] and "new version" in state["relay_problem"]
    board.install["on_trial"] = False
    board.run(100)
    assert board.relays_on() == [1] and board.get("/api/setpoints/1")["relay_problem"] is None


def test_relays_that_are_on_at_a_low_level(boot):
    board = boot("pico-max485-relays", setpoints=steps(1))
    board.profile["relays"]["active_low"] = True
    board.reboot()
    assert board.gpio.high_pins() == {8, 9, 10, 11}
    board.weigh(100)
    assert board.gpio.high_pins() == {9, 10, 11}


def test_a_pc_says_that_it_has_none(tmp_path):
    inputs = [{"input": 1, "scale": 1, "action": "tare"}]
    with World(tmp_path, one_scale("gm7701") | {"setpoints": steps(1), "inputs": inputs}) as world:
        assert world.get("/api/setpoints/1")["relay_problem"] == "a PC has no relays"
        assert world.get("/api/status")["errors"][0]["message"] == "a PC has no inputs"


@on_expanders
def test_a_full_heap_holds_no_relay_on(with_one_on, name):
    board = with_one_on(name)
    board.chip.heap_is_full = True
    board.weigh(0)
    assert board.relays_on() == []


@on_expanders
def test_deploy_switches_off_what_a_board_that_was_flashed_anew_left_on(with_one_on, name, capsys):
    board = with_one_on(name)
    board.gpio.reset()
    assert board.relays_on() == [1]
    sys.modules["machine"].WDT = lambda timeout: SimpleNamespace(feed=None)
    on_board = runpy.run_path(str(Path(flow.__file__).with_name("on_board.py")))
    prompt = SimpleNamespace(call=lambda function, *arguments: on_board[function](*arguments))
    flow._switch_expander_off(prompt, board.profile)
    assert board.relays_on() == [] and board.relays_ever_on() == [1]
    printed = capsys.readouterr().out
    assert "stay as they are while MicroPython is flashed" in printed and "Warning" not in printed
    board.chip.answers = False
    flow._switch_expander_off(prompt, board.profile)
    assert "may still be on" in capsys.readouterr().out
