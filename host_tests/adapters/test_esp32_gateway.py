"""The whole gateway within an ESP32's ten sockets, and on its console."""

import asyncio
import json
import socket
import sys
import weakref

import pytest

from weighgate_fw.console import frames
from weighgate_fw.console.session import Session
from weighgate_fw.start import sequence
from weighgate_fw.start.features import Supplies

LWIP_SOCKETS = 10  # CONFIG_LWIP_MAX_SOCKETS: listeners and UDP count too
READ = bytes.fromhex("0001 0000 0006 01 03 0000 0001")
UNFINISHED = b"GET /api/status HTTP/1.1\r\n"


def build(esp32, tmp_path, **config):
    (tmp_path / "config.json").write_text(json.dumps({"version": 1, **config}))
    platform = esp32.platform("lilygo-t-can485")
    return sequence.build(platform, str(tmp_path / "config.json"), str(tmp_path), lambda: None)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@pytest.fixture
def lwip(monkeypatch):
    """Counts the gateway's sockets. With all ten taken, a newcomer is dropped."""
    accepted, accept = weakref.WeakSet(), socket.socket.accept

    def free():
        return LWIP_SOCKETS - 2 - 1 - sum(each.fileno() >= 0 for each in accepted)  # MQTT has one

    def accept_if_free(listener):
        connection, peer = accept(listener)
        if not free():
            connection.close()
            raise ConnectionAbortedError
        accepted.add(connection)
        return connection, peer

    monkeypatch.setattr(socket.socket, "accept", accept_if_free)
    return free


def test_a_crowd_of_browsers_leaves_a_socket_for_the_plc_and_one_for_udp(
    esp32, tmp_path, lwip, monkeypatch
):
    http, modbus = ({"bind": "127.0.0.1", "port": free_port()} for _ in range(2))
    gateway = build(esp32, tmp_path, http=http, modbus={"tcp": modbus}, mqtt={"host": "b"})
    monkeypatch.setattr(gateway.platform, "board", None)  # so that it opens sockets without a radio

    async def crowd():
        Supplies(gateway).reach_out(1)  # as MQTT's start does
        await sequence.go_online(gateway, console=False)
        clients = []
        for _ in range(LWIP_SOCKETS):
            clients.append(await asyncio.open_connection("127.0.0.1", http["port"]))
            clients[-1][1].write(UNFINISHED)
            await asyncio.sleep(0.01)
        plc_reader, plc_writer = await asyncio.open_connection("127.0.0.1", modbus["port"])
        plc_writer.write(READ)
        reply = await asyncio.wait_for(plc_reader.read(64), 20)
        await asyncio.sleep(0.3)  # a refused browser is given 0.2 s to read why
        return reply, lwip()

    reply, free = asyncio.run(crowd())
    assert reply[7:9] == b"\x03\x02" and free >= 1


def test_errors_and_frames_for_the_pc_go_through_the_paced_console(esp32, tmp_path, monkeypatch):
    gateway = build(esp32, tmp_path)
    gateway.errors.note("wifi", "wrong password")
    monkeypatch.setattr(sys.modules[Session.__module__], "open", lambda *_, **__: None, False)
    session = Session(gateway, lambda: False)
    session._number = 1  # a frame has come, and no request is under way
    assert session._try_to_answer()
    line, frame = esp32.printed.splitlines()
    assert line == b"wifi: wrong password"
    assert frames.decode(frames.TO_HOST, frame)[1] == frames.LOST
