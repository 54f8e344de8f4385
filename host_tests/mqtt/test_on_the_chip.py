"""The log, MQTT and metrics on the emulated Pico W: 32-bit numbers, littlefs and lwIP."""

import contextlib
import json
import struct

import pytest

from weighgate_tools.bench import sites
from weighgate_tools.bench.running import Running
from weighgate_tools.rig.hosts import MqttBroker, http_request
from weighgate_tools.rig.images import NoImage
from weighgate_tools.rig.network import HOST_ADDRESS
from weighgate_tools.rig.plc import TcpPlc

pytestmark = pytest.mark.chip

IN_2040 = 2_214_172_800  # 1 March
# A blocking look-up takes 7 s and a blocked write 10 s; one lost TCP segment takes under 2 s.
BLOCKED_MS = 3000


def start(host, **more):
    config = sites.with_servers(sites.flat_out(38400, module_count=2))
    for module, scale in zip(config["modules"], config["scales"]):
        module["poll_ms"] = 100
        scale["record"] = {"above": 5000}
    config.update(mqtt={"host": host, "interval_ms": 100, **more}, metrics={})
    try:
        return Running(config)
    except NoImage as reason:
        pytest.skip(str(reason))


def wait_for_servers(running):
    """They start after the wire does."""
    running.settle()
    for _ in range(50):
        with contextlib.suppress(ConnectionError):
            ask(running, "GET", "/api/status")
            return running
        running.board.run_for(200)
    raise TimeoutError(running.board.console.text)


def ask(running, method, path, body=None):
    status, answer = http_request(running.board, method, path, body, sites.TOKEN)
    assert status == 200, (answer, running.board.console.text)
    return answer


def longest_waits_ms(running, duration_ms):
    """Of a PLC on Modbus TCP for its answer, and between two polls."""
    board, plc = running.board, TcpPlc(running.board)
    count, end_us, longest_us = len(running.field.frames), board.now_us + 1000 * duration_ms, 0
    while board.now_us < end_us:
        asked_us = board.now_us
        assert plc.read(100, 3)[2] & 1
        longest_us = max(longest_us, board.now_us - asked_us)
        board.run_for(100)
    polls = [frame.start_us for frame in running.field.frames[count:] if frame.from_board]
    return longest_us / 1000, max(b - a for a, b in zip(polls, polls[1:])) / 1000


def problem(running):
    return json.loads(ask(running, "GET", "/api/status"))["mqtt"]["problem"]


def test_a_weighing_reaches_every_reader_and_a_vanished_broker_stalls_nothing():
    running = start(HOST_ADDRESS)
    board, broker, connections = running.board, MqttBroker(running.board), []
    accept = board.network.listeners[1883]
    board.network.listeners[1883] = lambda new: (connections.append(new), accept(new))
    wait_for_servers(running)
    ask(running, "POST", "/api/time", {"unix_s": IN_2040})
    running.modules["module-1"].set_load(23_456)
    running.run_until(lambda: any(topic.endswith("/weighings") for topic, _ in broker.messages))
    (sent,) = [json.loads(text) for topic, text in broker.messages if topic.endswith("/weighings")]
    assert (sent["net"], sent["time"][:15]) == (23_456, "2040-03-01T00:0")
    assert json.loads(ask(running, "GET", "/api/weighings"))["weighings"] == [sent]
    assert json.loads(ask(running, "GET", "/api/weighings/totals"))["totals"][0]["net"] == 23_456
    assert b',"Scale 1",23456,0,23456,kg,automatic,' in ask(running, "GET", "/api/weighings.csv")
    metrics = ask(running, "GET", "/metrics")
    assert b'weighgate_weighings_total{scale="1",name="Scale 1"} 1\n' in metrics
    row = struct.unpack(">IIiiifI", struct.pack(">14H", *running.plc.read(4000, 14)))
    assert row[:6] == (1, 1, 23_456, 23_456, 0, 23_456.0) and 0 <= row[6] - IN_2040 < 10

    connections[0].take = lambda segment: None  # not even TCP's acknowledgements come any more
    plc_ms, poll_ms = longest_waits_ms(running, 12_500)
    assert max(plc_ms, poll_ms) < BLOCKED_MS
    assert broker.connects == 2

    board.power_cycle()
    wait_for_servers(running)
    assert json.loads(ask(running, "POST", "/api/scales/2/record"))["sequence"] == 2


def test_a_name_that_nobody_answers_for_stalls_nothing():
    running = wait_for_servers(start("broker.test"))
    plc_ms, poll_ms = longest_waits_ms(running, 5000)
    assert max(plc_ms, poll_ms) < BLOCKED_MS
    assert problem(running) == "broker.test:1883: the name cannot be looked up: no answer"


def test_times_and_marks_that_come_later_outlast_a_power_cut():
    running = start(HOST_ADDRESS)
    broker = MqttBroker(running.board)
    wait_for_servers(running)
    for _ in range(2):
        ask(running, "POST", "/api/scales/1/record")
    assert json.loads(ask(running, "GET", "/api/weighings?since_s=1"))["undated"] == 2
    ask(running, "POST", "/api/time", {"unix_s": IN_2040 + 60, "cautious": True})
    ask(running, "PUT", "/api/weighings/2/void", {"void": True})
    running.run_until(lambda: any(topic.endswith("/voids") for topic, _ in broker.messages))
    running.board.power_cycle()
    wait_for_servers(running)
    answer = json.loads(ask(running, "GET", f"/api/weighings/totals?since_s={IN_2040}"))
    assert (answer["undated"], answer["totals"][0]["count"], answer["totals"][0]["void"]) == (
        0,
        1,
        1,
    )
    rows = ask(running, "GET", "/api/weighings.csv").decode().splitlines()[1:]
    assert [(row[2:17], row[-2:]) for row in rows] == [
        ("2040-03-01 00:0", it) for it in (",0", ",1")
    ]


def test_commands_run_within_a_chips_stack():
    running = start(HOST_ADDRESS, commands=True, client_id="g", interval_ms=10_000)
    broker = MqttBroker(running.board)
    running.run_until(lambda: ("weighgate/g/status", b"online") in broker.messages)
    for action in (b"tare", b"record", b"zero"):
        broker.messages.clear()
        broker.publish("weighgate/g/scales/1/command", b'{"action":"%s"}' % action)
        running.run_until(lambda: "weighgate/g/scales/1/result" in dict(broker.messages))
        outcome = json.loads(dict(broker.messages)["weighgate/g/scales/1/result"])
        assert outcome["ok"] or outcome["error"]["code"] == "outside-zero-range", outcome
    assert "Traceback" not in running.board.console.text
