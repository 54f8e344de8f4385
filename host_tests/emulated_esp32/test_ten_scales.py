"""The set-up of one SJ-101T and its ten scales, on an emulated ESP32."""

import pytest

from support.browser import confirm, field, press
from support.esp32_page import visit
from weighgate_tools.rig.esp32 import clients, set_up, sites
from weighgate_tools.rig.esp32.sites import ask

pytestmark = pytest.mark.esp32

# Each feature leaves its names in the heap, so one start has no room for all (docs/memory.md).
DAILY_VIEWS = {
    "scales": "Scale 10",
    "weighings": "No weighings are recorded",
    "modules": "module-1",
    "diagnosis/health": "emulated-esp32",
    "diagnosis/trace": "rs485_1",
    "diagnosis/registers": "Scale 10",
}
SET_UP_VIEWS = {
    "setup/network": "Wi-Fi",
    "setup/modules": "module-1",
    "setup/scales": "Add a sum",
    "setup/plc": "Modbus TCP",
    "setup/plant": "MQTT",
    "setup/file": "Download",
}
MODULE_VIEWS = {
    "scales/3": "module-1, channel 3",
    "modules/module-1/parameters": "Decimals",
    "modules/module-1/calibrate": "channel 10",
    "modules/module-1/actions": "Set power on zero",
    "modules/module-1/address": "38400 8N1",
    "modules/module-1/backup": "Download a backup",
}


@pytest.fixture
def started(release):
    with sites.start(sites.ten_scales(), release) as board:
        sites.wait_until_valid(board)
        yield board


def test_tare_and_zero(started):
    board = started

    def net_becomes(counts, load):
        sites.load_every_scale(board, [load] * 10)
        board.wait_until(lambda: clients.read_weights(plc, 1) == [counts])

    with clients.plc(board) as plc:
        net_becomes(500, load=500)
        assert ask(board, "POST", "/api/scales/1/tare")["tare"] == 500
        net_becomes(30, load=530)
        ask(board, "POST", "/api/scales/1/clear-tare")
        net_becomes(40, load=40)
        assert ask(board, "POST", "/api/scales/1/zero")["gross"] == 0
        net_becomes(7, load=47)


def test_a_technicians_work(started):
    for step in set_up.STEPS:
        step(started)
    assert started.starts == 2  # a save restarts it


def test_the_calibration_wizard(started):
    def load(counts):
        sites.load_every_scale(started, [counts] * 10)

    with clients.open_page(started) as (page, _):
        page.goto(f"{started.url}/#/scales/3/calibration")
        press(page, "Start")
        confirm(page, "Start")
        load(0)
        press(page, "It is empty: set zero")
        field(page, "Known weight (kg)").fill("2000")
        load(4000)
        press(page, "It is on: set span")
        press(page, "Finish")
        page.get_by_text("Scale 3 is calibrated").wait_for()
    load(1000)
    started.wait_until(lambda: ask(started, "GET", "/api/scales/3")["net"] == 500)


@pytest.mark.parametrize("views", [DAILY_VIEWS, SET_UP_VIEWS], ids=["daily", "set-up"])
def test_the_pages_views(started, views):
    assert visit(started, views) == []
    assert started.starts == 1


def test_a_modules_views_load_though_some_requests_must_be_repeated(started):
    failures = visit(started, MODULE_VIEWS)
    assert [each for each in failures if not each.startswith("503 for")] == []
    assert started.starts == 1
