"""`weighgate deploy`, with the real mpremote, on the emulated RP2040."""

import json

import pytest

from support.chip_deployment import CONFIG, over_usb, wait_until_polling, weighgate, with_module
from weighgate_tools import board_build, page_pack
from weighgate_tools.rig.flash import read_folder
from weighgate_tools.rig.images import PICO_W

pytestmark = pytest.mark.chip

START = "weighgate_fw/board_start.py"
CHECKED_COPY = "data/checked.jsonl"
SECRETS = {"version": 1, "token": "this board's token", "ap_password": "its own password"}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return read_folder(board_build.build("pico-max485", tmp_path_factory.mktemp("build")))


@pytest.fixture
def installed(built):
    return {**built, "config.json": CONFIG, "data/secrets.json": json.dumps(SECRETS).encode()}


@pytest.fixture
def running(make_board, installed):
    board = with_module(make_board({**installed, "data/kept": b"the user's"}))
    wait_until_polling(board)
    return board


@pytest.fixture
def next_release(monkeypatch):
    """Changes what deploy will build: `edit` gets the sources, and returns others."""
    board_sources = board_build.board_sources

    def change(edit):
        monkeypatch.setattr(board_build, "board_sources", lambda it: edit(board_sources(it)))

    return change


def renumbered(modules):
    return modules | {"weighgate/__init__.py": '__version__ = "99.0"'}


def test_from_an_empty_board_to_the_first_weight(make_board, built, tmp_path, capsys):
    config = tmp_path / "site.json"
    config.write_bytes(CONFIG)
    board = with_module(make_board({}))
    assert weighgate(board, "deploy", "--board", "pico-max485", "--config", config) == 0
    files, printed = board.files(), capsys.readouterr().out
    secrets = json.loads(files.pop("data/secrets.json"))
    del files[CHECKED_COPY], files["data/state.jsonl"]
    assert files == {**built, "config.json": CONFIG, "data/config-1.json": CONFIG}
    assert secrets["token"] in printed and secrets["ap_password"] in printed
    assert "Copying [" in printed and "1234 kg" in printed


def test_updating_a_running_board_outlasts_its_watchdog(running, next_release, capsys):
    before, began_us = running.files(), running.now_us
    next_release(renumbered)
    resets_us = []

    def note_reset():
        if running.chip.watchdog_resets > len(resets_us):
            resets_us.append(running.now_us)

    assert weighgate(running, "deploy", each_step=note_reset) == 0
    assert len(resets_us) == 1 and resets_us[0] - began_us > 8.4e6
    printed = capsys.readouterr().out
    assert "Running weighgate 99.0" in printed and "Module belt: online" in printed
    assert "1234 kg" in printed and SECRETS["token"] in printed
    after = running.files()
    changed = {path for path in before | after if before.get(path) != after.get(path)}
    two_versions = ["weighgate"] * 2 * (1 + len(page_pack.files()))
    changed.remove(CHECKED_COPY)  # each version checks the configuration for itself
    assert sorted(path[:9] for path in changed) == ["versions.", *two_versions]


def test_with_little_flash_the_page_follows_the_trial(make_board, installed, next_release, capsys):
    code_bytes = max(map(len, installed.values()))
    log = bytes(PICO_W.file_system_bytes - 2 * code_bytes - 18 * 4096)
    board = with_module(make_board({**installed, "data/log": log}, PICO_W))
    wait_until_polling(board)
    next_release(renumbered)
    assert weighgate(board, "deploy") == 0
    printed, files = capsys.readouterr().out, board.files()
    assert "once more" in printed and "Running weighgate 99.0" in printed and "1234 kg" in printed
    new = json.loads(files["versions.json"])["current"]
    assert {board_build.owner(path) for path in files} == {new, None} and files["data/log"] == log
    assert all(files[f"{new}.{name}"] == content for name, content in page_pack.files().items())


@pytest.mark.parametrize("power_cut", [True, False], ids=["power cut", "cable pulled"])
def test_an_update_cut_short_leaves_the_old_version(running, next_release, capsys, power_cut):
    before = over_usb(running, "GET", "/api/status")["install"]
    next_release(renumbered)
    writes = running.chip.flash.writes

    def cut():
        if running.console.has_terminal and running.chip.flash.writes > writes + 100:
            running.console.close_terminal()
            if power_cut:
                running.power_cycle()

    assert weighgate(running, "deploy", each_step=cut) == 1
    assert "lost the board" in capsys.readouterr().err
    wait_until_polling(running)
    assert over_usb(running, "GET", "/api/status")["install"] == before
    assert over_usb(running, "GET", "/api/scales/1")["net"] == 1234


@pytest.mark.parametrize(
    "source, reason",
    [("1 / 0", "ZeroDivisionError"), ("import time\ntime.sleep(1000)", "it hung")],
    ids=["raises", "hangs"],
)
def test_a_version_that_fails_falls_back(running, next_release, capsys, source, reason):
    next_release(lambda modules: {"weighgate_fw/__init__.py": "", START: source})
    assert weighgate(running, "deploy") == 1
    printed = capsys.readouterr()
    assert f"the old one runs again: {reason}" in printed.err
    assert "1234 kg" in printed.out


def test_a_broken_configuration_leaves_the_board_reachable(make_board, installed, capsys):
    board = with_module(make_board({**installed, "config.json": CONFIG[:-1] + b",,"}))
    (problem,) = over_usb(board, "GET", "/api/status")["config_problems"]
    assert "line 1" in problem
    assert weighgate(board, "deploy") == 1
    assert problem in capsys.readouterr().err

    board.run_for(1000)
    over_usb(board, "PUT", "/api/config", CONFIG)
    wait_until_polling(board)
    assert over_usb(board, "GET", "/api/scales/1")["net"] == 1234


def test_a_new_pico_w_offers_its_access_point(make_board, installed, capsys):
    files = {path: content for path, content in installed.items() if path != "config.json"}
    assert weighgate(make_board(files, PICO_W), "deploy") == 0
    assert ": on, http://192.168.4.1/" in capsys.readouterr().out
