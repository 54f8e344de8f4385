"""Deployment and main.py on littlefs, under unix MicroPython."""

import json
import re

import pytest

from support.ram_board import PICO, version
from weighgate_tools import board_build, profiles
from weighgate_tools.errors import UserError

OLD, NEW = version("old"), version("new")
HANGS = 'raise machine.Halt("hung" if machine.armed else "hung for ever")'
CONFIG = b'{"version": 1}'


def state(board):
    return json.loads(board.stop().read("/versions.json"))


def files(board):
    return sorted(board.stop().call("os.listdir", "/"))


def printed_secrets(capsys):
    return re.findall(r"(?:token|password): +(.+)", capsys.readouterr().out)


def test_an_update_becomes_current_once_it_has_started(board):
    board.deploy(OLD)
    board.deploy(NEW)
    assert state(board) == {"version": 1, "current": OLD.name, "trial": NEW.name}
    assert board.start_until_running() == ["new"]
    assert state(board) == {"version": 1, "current": NEW.name}
    installed = [f"{NEW.name}.mpy", f"{NEW.name}.page.html.gz"]
    assert files(board) == ["data", "main.py", "versions.json", *installed]


def test_an_ordinary_start_and_a_repeated_deployment_write_nothing(board):
    board.deploy(OLD, config=CONFIG)
    board.call("begin_recording")
    board.deploy(OLD, config=CONFIG)
    assert board.start_until_running() == ["old"]
    assert board.call("end_recording") == 0


@pytest.mark.parametrize(
    "fault, starts, reason",
    [
        ('raise ValueError("料仓")', ["reset", "old"], "ValueError"),
        ("import absent", ["reset", "old"], "ImportError"),
        (HANGS, ["hung", "hung", "old"], "it hung"),
        ("return", ["reset", "reset", "old"], "each time"),
    ],
)
def test_a_version_that_does_not_start_gives_way_to_the_old_one(board, fault, starts, reason):
    broken = version("broken", before=fault)
    board.deploy(OLD)
    board.deploy(broken)
    assert board.start_until_running() == starts
    failed = state(board)["failed"]
    assert failed["bundle"] == broken.name and reason in failed["reason"]

    board.deploy(NEW)
    assert board.start_until_running() == ["new"]
    assert "failed" not in state(board) and broken.name not in str(files(board))


def test_a_crash_after_a_good_start_restarts_the_same_version(board):
    crashing = version("new", after="1 / 0")
    board.deploy(OLD)
    board.deploy(crashing)
    assert board.call("start") == "reset"
    assert state(board) == {"version": 1, "current": crashing.name}


@pytest.mark.parametrize(
    "damaged", [f"/{OLD.name}.mpy", f"/{OLD.name}.page.html.gz", "/versions.json"]
)
def test_deploying_again_mends_a_damaged_installation(board, damaged):
    board.deploy(OLD)
    board.stop().put(damaged, b"damage")
    board.deploy(OLD)
    assert board.start_until_running() == ["old"]


def test_secrets_are_made_once_and_printed_each_time(board, capsys):
    board.deploy(OLD)
    first = printed_secrets(capsys)
    stored = json.loads(board.stop().read("/data/secrets.json"))
    assert stored == {"version": 1, "token": first[0], "ap_password": first[1]}
    board.deploy(NEW)
    assert printed_secrets(capsys) == first
    board.deploy(NEW, new_secrets=True)
    assert len({*printed_secrets(capsys), *first}) == 4


def test_a_token_that_the_configuration_overrides_is_not_offered(board, capsys):
    board.deploy(OLD, config=b'{"version": 1, "http": {"token": "a long secret of my own"}}')
    assert printed_secrets(capsys)[0] == "the configuration's http.token"


def test_what_is_replaced_is_kept(board):
    before = board.stop()
    before.put("/main.py", b"print('blink')")
    before.put("/config.json", b"theirs")
    board.deploy(OLD, config=CONFIG)
    board.deploy(NEW, config=CONFIG)
    after = board.stop()
    assert after.read("/main.replaced.py") == b"print('blink')"
    assert after.read("/config.replaced.json") == b"theirs"


def test_an_update_needs_no_board_name(board, monkeypatch):
    with pytest.raises(UserError, match="--board one of .*pico-max485"):
        board.deploy(None, profile=None)
    board.deploy(OLD)
    monkeypatch.setattr(board_build, "bundle_for", lambda profile, _: version(profile["name"]))
    board.deploy(None, profile=None)
    assert board.start_until_running() == ["pico-max485"]


@pytest.mark.parametrize(
    "facts, message",
    [
        ({"release": (1, 24, 1)}, "1.24.1; flash 1.25"),
        ({"release": (2, 0, 0), "mpy": 4 << 10 | 7}, "2.0.0 does not load"),
        ({"chip": "esp32", "machine": "ESP32 module"}, "is for rp2 .* ESP32 module"),
        ({"mpy": 11 << 10 | 3 << 8 | 6}, "choose another --board"),
    ],
)
def test_the_wrong_board_is_left_alone(board, facts, message):
    board.facts = PICO | facts
    with pytest.raises(UserError, match=message):
        board.deploy(OLD)
    assert files(board) == []


def test_an_esp32_profile_suits_an_esp32(board):
    board.facts = PICO | {"chip": "esp32", "release": (1, 26, 1), "mpy": 10 << 10 | 3 << 8 | 6}
    board.deploy(OLD, profile=profiles.load("m5-stamplc"))
    assert board.start_until_running() == ["old"]


def test_a_broken_configuration_on_the_board_stops_an_update_unless_forced(board):
    board.deploy(OLD)
    board.stop().put("/config.json", b'{"version": 1, "modulse": []}')
    with pytest.raises(UserError, match="(?s)board's configuration.*modulse.*--force"):
        board.deploy(NEW)
    assert board.start_until_running() == ["old"]
    board.deploy(NEW, force=True)
    assert board.start_until_running() == ["new"]


def test_a_copy_that_arrives_damaged_is_not_installed(board):
    board.deploy(OLD)
    board.tamper = lambda code: re.sub(r"(\(copy\(\*\(b').{4}", r"\1AAAA", code)
    with pytest.raises(UserError, match="arrived damaged"):
        board.deploy(NEW)
    assert board.start_until_running() == ["old"]


def test_too_little_flash_is_found_before_copying(board):
    board.deploy(OLD)
    with pytest.raises(UserError, match=r"needs 8\d\d KB of flash, and 8\d\d KB are free"):
        board.deploy(version("huge", size=830_000))
    assert board.start_until_running() == ["old"]
