"""Weighings are dated from a board's battery clock."""

from datetime import datetime, timedelta, timezone

import pytest

from support.world import module, scale

SITE = {"modules": [module("m", "gm7701")], "scales": [scale(1, "m", record={})]}
NOON = datetime(2027, 2, 28, 12, 0, 5)

pytestmark = pytest.mark.parametrize("name", ["waveshare-s3-eth-8di-8ro", "m5-stamplc"])


def tell(board, time):
    unix_s = int(time.replace(tzinfo=timezone.utc).timestamp())
    assert board.post("/api/time", {"unix_s": unix_s}).status == 200


def after_power_cut(board, seconds=0):
    board.clock_chip.power_off_for(seconds)
    board.reboot()
    return board.get("/api/time")


def complaints(board):
    return [each["message"] for each in board.get("/api/status")["errors"]]


def test_a_weighing_after_a_power_cut_is_dated(boot, name):
    board = boot(name, SITE)
    assert board.get("/api/time")["time"] is None and "has no time" in complaints(board)[0]
    tell(board, NOON)
    assert (board.clock_chip.time(), board.clock_chip.weekday()) == (NOON, 0)
    assert after_power_cut(board, 86_400)["source"] == "battery"
    board.run_until_online()
    board.run(2000)
    assert board.post("/api/scales/1/record").json["time"].startswith("2027-03-01T12:00:0")
    assert complaints(board) == []


def test_any_date_comes_back_as_it_was_set(boot, name):
    board = boot(name, SITE)
    times = [datetime(2024, 2, 29, 23, 59, 59), datetime(2099, 12, 31, 19, 30)]
    for time in times + [NOON + timedelta(days=31 * step, hours=step) for step in range(13)]:
        tell(board, time)
        assert after_power_cut(board)["time"] == time.isoformat() + "Z"


def test_a_browser_that_is_not_believed_does_not_set_the_chip(boot, name):
    board = boot(name, SITE)
    board.gateway.wall_clock.tell(1_803_816_005, "sntp")
    tell(board, NOON + timedelta(days=400))
    assert board.clock_chip.time() == NOON


@pytest.mark.parametrize(
    "damage",
    [
        lambda chip: chip.dip(),
        lambda chip: chip.registers.__setitem__(chip.ram, 0),  # set by another firmware
        lambda chip: chip.registers.__setitem__(chip.places[3], 0x30),  # 30 February
        lambda chip: chip.registers.__setitem__(chip.places[1], 0x1F),
        lambda chip: setattr(chip, "answers", False),
    ],
)
def test_a_time_in_doubt_is_withheld(boot, name, damage):
    board = boot(name, SITE)
    tell(board, NOON)
    damage(board.clock_chip)
    board.reboot()
    assert board.get("/api/time")["time"] is None and "battery clock" in complaints(board)[0]


@pytest.mark.parametrize("transfers", [1, 2])
def test_a_clock_left_stopped_by_a_broken_off_setting_is_not_believed(boot, name, transfers):
    board = boot(name, SITE)
    tell(board, NOON)
    board.clock_chip.transfers_left = transfers
    tell(board, NOON + timedelta(hours=1))
    assert "cannot be set" in complaints(board)[-1]
    assert board.get("/api/time")["time"] == "2027-02-28T13:00:05Z"
    board.clock_chip.transfers_left = -1
    assert after_power_cut(board, 5000)["time"] is None


def test_a_full_heap_costs_only_the_chips_setting(boot, name):
    board = boot(name, SITE)
    board.clock_chip.heap_is_full = True
    tell(board, NOON)
    assert "cannot be set" in complaints(board)[-1]
    assert board.get("/api/time")["time"] == "2027-02-28T12:00:05Z"
