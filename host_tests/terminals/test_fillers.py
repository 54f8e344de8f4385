"""A filler on a board's relays and inputs."""

import pytest

from support.bagger import FILLER, URL, Bagger
from support.world import module, scale

WIRED = {"coarse_relay": 1, "fine_relay": 2, "start_input": 1, "stop_input": 2}
MODULES = [module(name, "gm7701", address=at, poll_ms=10) for at, name in enumerate("mn", 1)]


@pytest.fixture
def make(boot):
    def make(name="pico-max485-relays", others=()):
        scales = [scale(1, "m"), scale(2, "n")]
        board = boot(name, modules=MODULES, scales=scales, fillers=[FILLER | WIRED, *others])
        return board, Bagger(board)

    return make


def press(board, number):
    board.hold(number, True, 100)
    board.hold(number, False, 400)


def test_buttons_and_relays(make, each_board):
    board, bagger = make(each_board)
    assert board.relays_ever_on() == []
    press(board, 1)
    assert board.relays_on() == [1, 2]
    bagger.weigh(22)
    assert board.relays_on() == [2]
    board.hold(2, True, 25)
    assert board.relays_on() == []
    bagger.weigh(0)
    press(board, 1)
    assert board.relays_on() == [] and bagger.get()["problem"] == "its stop input is on"


def test_a_start_button_that_sticks_starts_once(make):
    board, bagger = make()
    board.hold(1, True, 500)
    bagger.weigh(25, 3000)
    bagger.weigh(0, 3000)
    board.reboot()
    bagger.wake()
    board.run(1000)
    assert board.relays_on() == [] and len(bagger.records()) == 1


def test_a_restart_opens_nothing(make, each_board):
    board, bagger = make(each_board)
    bagger.ask("start")
    board.reboot()
    assert board.on_before_the_site == []
    bagger.wake()
    assert board.relays_on() == []


def test_no_write_meets_an_open_feed(make, monkeypatch):
    from weighgate import storage

    second = FILLER | {"id": 2, "scale": 2, "target": 500, "fine_from": 400, "fine_relay": 3}
    board, bagger = make(others=[second])
    seen, replace = [], storage.os.replace
    monkeypatch.setattr(
        storage.os, "replace", lambda *paths: (seen.append(board.relays_on()), replace(*paths))
    )
    bagger.ask("start")
    assert board.post("/api/scales/2/tare").status == 200
    assert board.post("/api/fillers/2/start").status == 200
    board.run(300)
    assert board.relays_on() == [1, 2, 3]
    bagger.weigh(25, 12_000)
    assert board.get(URL)["last"]["verdict"] == "ok"
    assert len(seen) >= 4 and not any(seen)
