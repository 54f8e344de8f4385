"""All seven variants on one wire of an emulated ESP32. The tests of a release share one start."""

import struct
from decimal import Decimal

import pytest

from support.esp32_page import visit
from weighgate_tools.rig.esp32 import clients, sites
from weighgate_tools.rig.esp32.sites import ask

pytestmark = pytest.mark.esp32

# The SJ-101T's ten channels, then the other six variants. A single float cannot hold 2**24 + 1.
LOADS = [16777217, *((-3) ** channel for channel in range(2, 11))]
LOADS += [-1048575, -16777217, -999999, 16777217, -2, 70001]
WITH_DECIMALS = 14

VIEWS = {"scales": "167772.17", "modules": "module-7"}


@pytest.fixture(scope="module")
def started(release):
    with sites.start(sites.all_variants(), release) as board:
        with board.wire.lock:
            board.wire.modules[WITH_DECIMALS - 10].set_decimals(2)
        sites.wait_until_valid(board)
        yield board


@pytest.fixture
def board(started):
    sites.load_every_scale(started, LOADS)
    with clients.plc(started) as plc:
        wait_for_weights(started, plc, LOADS)
    return started


def wait_for_weights(board, plc, weights):
    board.wait_until(lambda: clients.read_weights(plc, len(weights)) == weights)


def test_http_gives_every_weight_exactly(board):
    expected = list(LOADS)
    expected[WITH_DECIMALS - 1] = Decimal("167772.17")
    assert [each["net"] for each in ask(board, "GET", "/api/scales")["scales"]] == expected


def test_pymodbus_reads_every_weight_exactly(board):
    with clients.plc(board) as plc:
        assert clients.read_weights(plc, 31) == LOADS + [None] * 15
        as_float = plc.read_input_registers(1006 + 10 * (WITH_DECIMALS - 1), count=2).registers
    assert struct.pack(">2H", *as_float) == struct.pack(">f", 167772.17)


def test_the_pages_daily_views_while_a_plc_reads(board):
    with clients.plc_reading(board, LOADS) as plc:
        assert visit(board, VIEWS) == []
    assert plc.reads and not plc.failures


def test_tare_while_a_plc_is_connected(board):
    with clients.plc(board) as plc:
        clients.read_weights(plc, 1)
        assert ask(board, "POST", "/api/scales/2/tare")["tare"] == LOADS[1]
        assert clients.read_weights(plc, 2) == [LOADS[0], 0]
        ask(board, "POST", "/api/scales/2/clear-tare")
        assert clients.read_weights(plc, 2) == LOADS[:2]


def test_zero_while_a_plc_is_connected(board):
    with clients.plc(board) as plc:
        as_the_page_does = {"expected_gross": LOADS[1]}
        assert ask(board, "POST", "/api/scales/2/zero", as_the_page_does)["gross"] == 0
        assert clients.read_weights(plc, 2) == [LOADS[0], 0]
        sites.load_every_scale(board, [0] * len(LOADS))
        wait_for_weights(board, plc, [0, -LOADS[1]])
        ask(board, "POST", "/api/scales/2/zero")  # as the other tests expect it


def test_what_does_not_fit_is_refused_and_the_network_stays(board):
    with clients.plc_reading(board, LOADS) as plc:
        status, reply = board.request(
            "POST", "/api/modules/module-1/parameters", {"values": {"decimals": 99}}, sites.TOKEN
        )
        assert (status, reply["error"]["code"]) == (503, "no-memory")
        assert ask(board, "GET", "/api/scales/1")["net"] == LOADS[0]
        board.wait_until(lambda: plc.reads > 10)
    assert not plc.failures
    assert board.memory().system_free_bytes > 16 * 1024


def test_the_watchdog_ends_a_hang_and_nothing_else(board):
    assert board.starts == 1
    board.execute("while True: pass", wait=False)
    board.wait_until(lambda: board.starts > 1)
    sites.wait_until_valid(board)
    assert ask(board, "GET", "/api/status")["reset_cause"] == "watchdog"
    assert board.starts == 2
