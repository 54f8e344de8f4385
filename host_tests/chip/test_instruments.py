"""On an emulated Pico W: a described transmitter comes in, and goes out as a string over TCP."""

import pytest

from weighgate_tools.bench import sites
from weighgate_tools.rig.hosts import http_request

pytestmark = pytest.mark.chip


def test_a_reader_that_vanishes_holds_nothing_up(start_site):
    config = sites.with_servers(sites.described(38400, module_count=1))
    config["strings"] = [{"scale": 1, "protocol": "ad", "tcp": {"port": 4001}, "every_ms": 20}]
    running = start_site(config).settle()
    board = running.board
    reader = board.network.connect(4001)
    running.run_until(lambda: reader.received.count(b"ST,GS,+0001000kg\r\n") > 10)
    reader.take = lambda segment: None  # from now on it acknowledges nothing
    for _ in range(6):
        board.run_for(1000)
        since_us = board.now_us
        assert http_request(board, "GET", "/api/scales")[0] == 200
        assert board.now_us - since_us < 1_000_000
    assert http_request(board, "POST", "/api/scales/1/zero", token=sites.TOKEN)[0] == 200
    newcomer = board.network.connect(4001)
    running.run_until(lambda: b"ST,GS,+0000000kg\r\n" in newcomer.received)
    assert "Traceback" not in board.console.text
