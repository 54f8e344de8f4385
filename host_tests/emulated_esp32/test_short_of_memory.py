"""What an emulated ESP32 does when a site, a request or the network has no room."""

import pytest

from weighgate_tools.fit import sites as typical
from weighgate_tools.rig.esp32 import clients, sites
from weighgate_tools.rig.esp32.board import PATIENCE_S
from weighgate_tools.rig.esp32.sites import ask

pytestmark = pytest.mark.esp32

PIECE_BYTES = 16  # a pair, which fits any hole


def leave_free(board, free_bytes):
    """Fills Python's heap from its low end, and the one piece that it may borrow."""
    # The table of names is nearly full, and its next 4 KB would come out of what is left.
    board.execute("for n in range(150): getattr(gc, 'n%d' % n, None)")
    now = board.memory()
    room_bytes = now.python_total_bytes + now.system_largest_bytes - now.python_used_bytes
    count = (room_bytes - free_bytes) // PIECE_BYTES
    board.execute(f"ballast = None\nfor _ in range({count}): ballast = ballast, 0")


def starve_the_system(board):
    """Collects as it goes, or a piece that holds only garbage would count as taken."""
    board.execute("system_free = lambda: sum(it[1] for it in esp32.idf_heap_info(esp32.HEAP_DATA))")
    fill = "ballast = ballast, bytes(480), bytes(480); gc.collect()"
    board.execute(f"ballast = None\nwhile system_free() >= 10_000: {fill}", wait=False)


def test_a_site_that_does_not_fit_can_be_reached_and_replaced(release):
    with sites.start(sites.with_servers(typical.logged(128)), release) as board:
        (problem,) = board.wait_for_http(3 * PATIENCE_S)["config_problems"]  # three starts
        assert "memory" in problem
        starts = board.starts
        board.wait_until(lambda: ask(board, "GET", "/api/status")["uptime_s"] > 10)
        assert board.starts == starts

        ask(board, "PUT", "/api/config", sites.ten_scales())
        board.wait_until(lambda: board.starts > starts)
        sites.wait_until_valid(board)


def test_an_object_with_no_hole_takes_one_piece_and_gives_it_back(release):
    with sites.start(sites.ten_scales(), release) as board:
        sites.wait_until_valid(board)
        before = board.memory()
        board.execute("held = []")
        while (now := board.memory()).python_total_bytes == before.python_total_bytes:
            board.execute("held.append(bytes(4000))")
        assert now.system_free_bytes > 16 * 1024
        assert len(ask(board, "GET", "/api/scales")["scales"]) == 10
        board.execute("held.clear()")
        board.wait_until(lambda: board.memory().python_total_bytes == before.python_total_bytes)
        assert board.starts == 1


def test_a_full_heap_costs_a_request_and_a_starved_network_a_restart(release):
    with sites.start(sites.ten_scales(), release) as board:
        loads = sites.load_every_scale(board)
        sites.wait_until_valid(board)
        leave_free(board, 9000)
        with clients.plc_reading(board, loads) as plc:
            for path in ("/api/scales/1/calibration", "/api/modules/module-1/parameters"):
                status, reply = board.request("GET", path)
                assert (status, reply["error"]["code"]) == (503, "no-memory")
            assert ask(board, "GET", "/api/scales/1")["net"] == loads[0]
            board.wait_until(lambda: plc.reads > 10)
        assert not plc.failures and board.starts == 1

        board.execute("del ballast")
        ask(board, "GET", "/api/scales/1/calibration")

        starve_the_system(board)
        board.wait_until(lambda: board.starts > 1)
        sites.wait_until_valid(board)
        assert ask(board, "GET", "/api/status")["restart_cause"] == "the network had no memory left"
        assert board.starts == 2
