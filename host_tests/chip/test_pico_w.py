"""The whole firmware, as built, on an emulated Pico W with Wi-Fi and every server."""

import json

import pytest

from weighgate_tools.bench import sites
from weighgate_tools.rig.hosts import MqttBroker, http_request
from weighgate_tools.rig.network import BOARD_ADDRESS
from weighgate_tools.rig.plc import TcpPlc

pytestmark = pytest.mark.chip


@pytest.fixture(scope="module")
def running(start_site):
    running = start_site(sites.with_everything(sites.mixed()))
    running.broker = MqttBroker(running.board)
    return running.settle()


def get(running, path):
    status, body = http_request(running.board, "GET", path)
    assert status == 200, body
    return json.loads(body)


def loads(running):
    modules = running.modules.values()
    return [module.held(n + 1) for module in modules for n in range(len(module.cells))]


def test_it_joins_the_network_and_says_so(running):
    running.board.run_until(lambda: get(running, "/api/status")["wifi"]["connected"])
    status = get(running, "/api/status")
    assert (status["wifi"]["address"], status["reset_cause"]) == (BOARD_ADDRESS, "power-on")


def test_modbus_tcp_serves_two_clients_beside_the_rtu_slave(running):
    for plc in (TcpPlc(running.board), TcpPlc(running.board), running.plc):
        assert plc.read(100, 104)[1::4] == loads(running)
        if plc is not running.plc:
            plc.connection.close()


def test_http_serves_the_weights(running):
    scales = get(running, "/api/scales")["scales"]
    assert [round(each["net"] * 10 ** each["decimals"]) for each in scales] == loads(running)


def test_mqtt_publishes_every_scale(running):
    def published():
        return {topic.rpartition("/scales/")[2] for topic, _ in running.broker.messages}

    running.board.run_until(lambda: published() >= set(map(str, range(1, 27))), 20_000)
    assert running.broker.connects == 1


def test_hundreds_of_packets_bring_no_pause(running):
    board, plc = running.board, TcpPlc(running.board)
    plc.read(100, 4)
    for _ in range(200):
        asked_us = board.now_us
        plc.read(100, 4)
        assert board.now_us - asked_us < 400_000
    plc.connection.close()


def test_a_busy_radio_neither_stops_the_wire_nor_cuts_a_frame(running):
    """The radio's driver runs soft callbacks from its interrupt, even within a collection."""
    board, plc = running.board, TcpPlc(running.board)
    for _ in range(40):
        running.heap.start_collection()
        board.run_for(3)
        plc.read(100, 124)
    plc.connection.close()
    assert running.plc.read(100, 104)[1::4] == loads(running)
    assert all(frame.intact for wire in board.wires.values() for frame in wire.frames)
    sources = {error["source"] for error in get(running, "/api/status")["errors"]}
    assert sources <= {"time"}  # this network has no time server


def test_a_new_request_does_not_wait_for_the_tcp_timer(running):
    """Our first bytes go ahead only where a request is known to wait."""
    board = running.board
    silent = board.network.connect(80)
    board.run_for(200)
    assert not silent.received
    silent.close()
    board.run_for(300)
    asking, sizes = board.network.connect(80), []
    asking.on_data = lambda: sizes.append(len(asking.received))
    asking.send(b"GET /api/scales/1 HTTP/1.0\r\n\r\n")
    board.run_until(lambda: asking.closed)
    asking.close()
    assert sizes[0] == len("HTTP/1.") and asking.received.startswith(b"HTTP/1.0 200 OK\r\n")
