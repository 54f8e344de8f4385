"""The watchdog, Wi-Fi and `weighgate watch` on the emulated RP2040."""

import json
import subprocess
import sys
from itertools import pairwise

import pytest

from support.chip_deployment import (
    CONFIG,
    PATIENCE_S,
    SITE,
    over_usb,
    wait_until_polling,
    with_module,
)
from weighgate_tools import board_build, profiles
from weighgate_tools.rig.flash import read_folder
from weighgate_tools.rig.hosts import http_request
from weighgate_tools.rig.images import PICO_W

pytestmark = pytest.mark.chip

CONSOLE = "weighgate_fw/console/__init__.py"
# Appended to the console's source: a task that goes wrong, until the board has been reset.
FAULT = """
run_console = run
async def run(gateway):
    async def fault():
        await sleep_ms(2000)
        {}
    if gateway.platform.reset_cause() == "power-on":
        gateway.spawn("fault", fault)
    await run_console(gateway)
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return read_folder(board_build.build("pico-max485", tmp_path_factory.mktemp("build")))


@pytest.fixture
def with_fault(make_board, tmp_path, monkeypatch):
    def start(statement):
        modules = board_build.board_sources(profiles.load("pico-max485"))
        modules[CONSOLE] += FAULT.format(statement)
        monkeypatch.setattr(board_build, "board_sources", lambda profile: modules)
        files = read_folder(board_build.build("pico-max485", tmp_path))
        return with_module(make_board({**files, "config.json": CONFIG}))

    return start


@pytest.mark.parametrize(
    "stall",
    ["__import__('time').sleep(1000)", "gateway.site.pump.__enter__()"],
    ids=["serving", "polling"],
)
def test_the_watchdog_resets_a_stalled_firmware(with_fault, stall):
    board = with_fault(stall)
    board.run_until(lambda: board.chip.watchdog_resets, 15_000)
    assert board.now_us > 9e6
    wait_until_polling(board)
    assert over_usb(board, "GET", "/api/status")["reset_cause"] == "watchdog"
    assert over_usb(board, "GET", "/api/scales/1")["net"] == 1234


def test_a_task_that_crashes_is_logged_and_restarted_without_a_reset(with_fault):
    board = with_fault("raise ValueError('on purpose')")
    board.run_for(12_000)
    (error,) = over_usb(board, "GET", "/api/status")["errors"]
    assert "on purpose" in error["message"] and error["count"] >= 3
    assert board.chip.watchdog_resets == 0


def test_a_board_left_at_its_prompt_goes_back_to_work(make_board, built):
    board = with_module(make_board({**built, "config.json": CONFIG}))
    wait_until_polling(board)
    board.console.write(b"\x03")
    board.run_until(lambda: ">>> " in board.console.text, 1000)
    wait_until_polling(board)
    assert board.chip.watchdog_resets == 1


def test_watch_over_usb_follows_the_load_and_blanks_without_the_module(make_board, built):
    board = with_module(make_board({**built, "config.json": CONFIG}))
    wait_until_polling(board)
    (module,) = board.wires["rs485_1"].modules
    device = board.console.open_terminal()
    entry = "import sys; from weighgate_tools.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", entry, "watch", "--usb", device, f"--timeout={PATIENCE_S}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as watch:

        def shows(text):
            return board.run_beside(lambda: any(text in next(watch.stdout) for _ in range(60)))

        try:
            assert shows("1234 kg")
            module.set_load(-56)
            assert shows("-56 kg")
            module.power_off()
            assert shows("offline")
        finally:
            watch.kill()


def test_wifi_comes_back_by_itself_while_polling_goes_on(make_board, built):
    site = {**SITE, "http": {}, "wifi": {"ssid": "plant", "password": "plant password"}}
    board = with_module(make_board({**built, "config.json": json.dumps(site).encode()}, PICO_W))
    board.run_until(lambda: board.network.joined, 20_000)
    board.run_for(2000)
    frames = board.wires["rs485_1"].frames
    frames.clear()
    board.radio.drop_link()
    board.run_for(8000)
    requests_us = [frame.start_us for frame in frames if frame.from_board]
    gaps_us = [later - earlier for earlier, later in pairwise(requests_us)]
    assert sum(gaps_us) > 7.9e6 and max(gaps_us) < 100_000, "polling paused for the radio"

    status = json.loads(http_request(board, "GET", "/api/status")[1])
    assert (status["wifi"]["connected"], status["wifi"]["address"]) == (True, "192.0.2.2")
    assert [error["message"] for error in status["errors"]] == ["the connection was lost"]
    (module,) = json.loads(http_request(board, "GET", "/api/modules")[1])["modules"]
    assert (module["state"], module["timeouts"]) == ("online", 0)
