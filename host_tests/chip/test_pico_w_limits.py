"""A Pico W with the largest site: five sockets, 8 KB of network buffers, and little heap."""

import json
import struct

import pytest

from weighgate_tools.bench import sites
from weighgate_tools.rig.hosts import http_request, is_listening
from weighgate_tools.rig.plc import TcpPlc

pytestmark = pytest.mark.chip

ORDER_MARK = [0x1234, 0x5678]


@pytest.fixture(scope="module")
def running(start_site):
    running = start_site(sites.with_servers(sites.largest())).settle()
    yield running
    assert "Traceback" not in running.board.console.text


@pytest.fixture
def plc(running):
    plc = TcpPlc(running.board)
    assert [plc.read(2, 2) for _ in range(3)] == [ORDER_MARK] * 3
    yield plc
    plc.connection.close()
    running.board.run_for(100)


def keep_reading(running, plc, ms):
    for _ in range(ms // 500):
        running.board.run_for(500)
        assert plc.read(2, 2) == ORDER_MARK


def post(running, path):
    status, body = http_request(running.board, "POST", path, token=sites.TOKEN)
    assert status == 200, body
    return json.loads(body)


def test_zero_and_tare_fit(running):
    assert post(running, "/api/scales/1/tare")["tare"] == 1000
    assert post(running, "/api/scales/128/tare")["net"] == 0
    assert post(running, "/api/scales/2/zero")["gross"] == 0
    running.plc.press_coil(4 * 2 + 1)
    running.run_until(lambda: running.plc.read(108, 2) == [0, 0])
    running.board.run_for(500)
    assert running.board.files()["data/state.jsonl"].count(b" tare ") == 3


def test_half_open_modbus_clients_give_way_and_the_plc_stays(running, plc):
    gone = [TcpPlc(running.board) for _ in range(2)]
    assert all(client.read(2, 2) == ORDER_MARK for client in gone)
    newcomer = TcpPlc(running.board)
    assert newcomer.read(2, 2) == plc.read(2, 2) == ORDER_MARK
    for client in (*gone, newcomer):
        client.connection.close()


def test_a_stream_of_silent_http_clients_does_not_keep_modbus_out(running, plc):
    board, silent = running.board, []
    newcomer = None
    for tick in range(200):
        silent.append(board.network.connect(80))
        board.run_for(100)
        if tick % 10 == 0:
            assert plc.read(2, 2) == ORDER_MARK
        if tick == 10:
            newcomer = TcpPlc(board).connection
            newcomer.send(struct.pack(">HHHBBHH", 1, 0, 6, 1, 3, 2, 2))
        if newcomer and newcomer.received:
            break
    assert newcomer.received.endswith(bytes.fromhex("12345678"))
    for connection in (*silent, newcomer):
        connection.close()
    keep_reading(running, plc, 12_000)
    assert http_request(board, "GET", "/api/scales/1")[0] == 200


def test_a_phone_that_vanishes_in_mid_answer_stops_nothing(running, plc):
    for _ in range(2):  # the page has up to two requests out
        phone = running.board.network.connect(80)
        phone.send(b"GET /api/scales HTTP/1.0\r\n\r\n")
        phone.on_data = lambda phone=phone: setattr(phone, "take", lambda segment: None)
    keep_reading(running, plc, 20_000)
    assert running.board.chip.watchdog_resets == 0
    assert http_request(running.board, "GET", "/api/scales/1")[0] == 200


@pytest.mark.parametrize("ahead", range(5))
def test_ceasing_to_listen_cuts_off_no_plc_whichever_socket_it_has(start_site, ahead):
    board = start_site(sites.with_servers(sites.flat_out(38400, 1))).settle().board
    for place in range(5):
        if place == ahead:
            plc = TcpPlc(board)
        else:
            board.network.connect(80)
        board.run_for(10)
    assert [plc.read(2, 2) for _ in range(3)] == [ORDER_MARK] * 3
    board.run_for(5000)
    assert not is_listening(board)
    assert plc.read(2, 2) == ORDER_MARK
    board.run_until(lambda: board.run_for(500) or is_listening(board), 20_000)
