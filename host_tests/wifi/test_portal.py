"""What leads a phone to the page: names on loopback, the rest on fakes."""

import asyncio
import random
import socket
import subprocess
from types import SimpleNamespace

import pytest

from weighgate.net import dns
from weighgate_fw.net import portal
from weighgate_tools import interpreter, sources
from wifi.test_wifi import PLANT, Board

QUERY = dns.question("connectivitycheck.test")


def test_any_name_has_our_address_and_no_other_kind_of_record():
    reply = portal.answer(QUERY, "192.168.4.1")
    assert reply[:2] == QUERY[:2] and dns.address_in(reply) == "192.168.4.1"
    with_edns = QUERY[:11] + b"\1" + QUERY[12:] + b"\0\0\x29\x10\0\0\0\0\0\0\0"
    assert portal.answer(with_edns, "192.168.4.1") == reply
    ipv6 = QUERY[:-4] + b"\0\x1c\0\1"
    assert portal.answer(ipv6, "192.168.4.1")[3:] == b"\x80\0\1\0\0\0\0\0\0" + ipv6[12:]
    assert portal.answer(reply, "192.168.4.1") is None


def test_micropython_answers_alike():
    if not (micropython := interpreter.micropython_command()):
        pytest.skip("there is no unix MicroPython")
    folders = [str(sources.package_dir(name).parent) for name in ("weighgate", "weighgate_fw")]
    script = f"""
import sys
sys.path += {folders!r}
from weighgate_fw.net.portal import answer
print(answer({QUERY!r}, "192.168.4.1").hex())
"""
    printed = subprocess.check_output([*micropython, "-c", script], text=True, timeout=60)
    assert bytes.fromhex(printed) == portal.answer(QUERY, "192.168.4.1")


def test_a_damaged_question_gets_a_reply_or_none():
    dice, outcomes = random.Random(3), set()
    for _ in range(3000):
        query = bytearray(QUERY)
        query[dice.randrange(len(query))] = dice.randrange(256)
        outcomes.add(type(portal.answer(bytes(query[: dice.randrange(60)]), "192.168.4.1")))
    assert outcomes == {bytes, type(None)}


def test_its_socket_is_open_only_while_nothing_else_can_need_it(monkeypatch):
    def udp():
        return socket.socket(socket.AF_INET, socket.SOCK_DGRAM)

    with udp() as free:
        free.bind(("127.0.0.1", 0))
        place = free.getsockname()
    monkeypatch.setattr(portal, "PORT", place[1])
    gateway = SimpleNamespace(uplink=None)
    names = portal.Portal(gateway, "127.0.0.1")

    async def is_answered():
        await asyncio.sleep(0.15)
        with udp() as phone:
            phone.connect(place)
            phone.setblocking(False)
            phone.send(QUERY)
            try:
                reply = await asyncio.wait_for(asyncio.get_running_loop().sock_recv(phone, 512), 5)
            except ConnectionRefusedError:
                return False
        return dns.address_in(reply) == "127.0.0.1"

    async def story():
        task = asyncio.create_task(names.run())
        for gateway.uplink, wanted in ((None, True), (lambda: "up", False), (lambda: None, True)):
            assert await is_answered() == wanted
        names.is_open = False
        await asyncio.wait_for(task, 5)
        assert not await is_answered()

    asyncio.run(story())


@pytest.mark.parametrize("port", [80, 8080])
def test_it_comes_and_goes_with_the_access_point(air, port):
    password = air.networks.pop("plant")
    board, jobs = Board(air, PLANT), []
    board.gateway.config["http"] = {"port": port}
    board.gateway.spawn = lambda name, job: jobs.append(job.__self__)
    assert board.run_for(40)["access_point"]["active"] and not jobs
    air.phones = 1
    board.run_for(5)
    air.phones = 0
    assert [job.address for job in jobs] == ["192.168.4.1"] * (port == 80)
    air.networks["plant"] = password
    assert not board.run_for(60)["access_point"]["active"]
    assert board.gateway.portal is None and not any(job.is_open for job in jobs)


@pytest.mark.parametrize("path", ["/generate_204", "/hotspot-detect.html", "/connecttest.txt"])
def test_a_probe_is_led_to_the_page_only_while_there_is_a_portal(make_world, path):
    world = make_world({"metrics": {}})
    assert world.request("GET", path).status == 404
    world.gateway.portal = portal.Portal(world.gateway, "192.168.4.1")
    reply = world.request("GET", path)
    assert (reply.status, reply.headers["Location"]) == (302, "http://192.168.4.1/")
    others = ("/api/scales", "/metrics", "/api/nothing", "/nothing")
    assert [world.request("GET", each).status for each in others] == [200, 200, 404, 404]
    world.gateway.portal = None
    assert world.request("GET", path).status == 404
