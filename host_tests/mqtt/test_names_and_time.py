"""Name look-up and SNTP, against servers of our own on loopback."""

import asyncio
import random
from types import SimpleNamespace

import pytest

from support.udp_servers import dns_reply, sntp_reply, udp_server
from weighgate.features.sntp import client as sntp
from weighgate.net import dns, outbound

NOON = 1_772_366_400


@pytest.fixture
def resolve(tmp_path, monkeypatch):
    (tmp_path / "hosts").write_text("::1 here\n# 10.0.0.1 gone\n127.0.0.9 box Here # broker.test\n")
    (tmp_path / "resolv.conf").write_text("search x\nnameserver ::1\nnameserver 127.0.0.1\n")
    monkeypatch.setattr(dns, "HOSTS_FILE", str(tmp_path / "hosts"))
    monkeypatch.setattr(dns, "RESOLVER_FILE", str(tmp_path / "resolv.conf"))
    monkeypatch.setattr(outbound, "_DATAGRAM_MS", 500)

    def look_up(name, answer=lambda request: [dns_reply(request)], station=None):
        with udp_server(answer) as port:
            monkeypatch.setattr(dns, "PORT", port)
            monkeypatch.setattr(dns, "_MULTICAST", ("127.0.0.1", port))
            return asyncio.run(dns.resolve(name, station))

    return look_up


def station(name_server):
    return SimpleNamespace(ifconfig=lambda: ("", "", "", name_server))


def test_a_name_is_found_through_its_alias_or_in_the_hosts_file(resolve):
    assert resolve("Broker.test.") == "127.0.0.1"
    assert resolve("broker.test", station=station("127.0.0.1")) == "127.0.0.1"
    assert resolve("here") == "127.0.0.9"


def test_a_local_name_needs_no_name_server(resolve):
    def answer(request):
        return [dns_reply(request, b"\x02ha\x05local\x00")]

    assert resolve("ha.local", answer, station("0.0.0.0")) == "127.0.0.1"


def test_a_reply_to_another_question_is_passed_over(resolve):
    def answer(request):
        stray = dns_reply(bytes([request[0] ^ 1]) + request[1:])
        return [stray[:-1] + b"\x63", dns_reply(request)]

    assert resolve("broker.test", answer) == "127.0.0.1"


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("gone", {}, "has no address"),
        ("broker.test", {"answer": lambda request: []}, "no answer"),
        ("broker.test", {"station": station("0.0.0.0")}, "no name server"),
        ("a..b", {}, "not a host name"),
    ],
)
def test_a_failed_look_up_says_why(resolve, name, options, words):
    with pytest.raises(outbound.Failure, match=words):
        resolve(name, **options)


def test_a_damaged_reply_gives_an_address_or_a_failure():
    dice, outcomes = random.Random(7), set()
    whole = dns_reply(dns.question("broker.test"))
    for _ in range(5000):
        reply = bytearray(whole[: dice.choice((len(whole), dice.randrange(1, len(whole))))])
        reply[dice.randrange(len(reply))] = dice.randrange(256)
        try:
            outcomes.add(outbound.is_ipv4(dns.address_in(bytes(reply))))
        except outbound.Failure:
            outcomes.add("failure")
    assert outcomes == {True, "failure"}


def ask_time(answer):
    with udp_server(answer) as port:
        return asyncio.run(sntp.ask_time(("127.0.0.1", port)))


@pytest.mark.parametrize("unix_s", [NOON, 2_085_978_495, 2_085_978_497, 2**31 + 1])
def test_the_time_is_right_on_both_sides_of_2036_and_2038(unix_s):
    def answer(request):
        return [b"", sntp_reply(bytes(48), 5), sntp_reply(request, unix_s)]

    assert ask_time(answer) == unix_s


@pytest.mark.parametrize(
    "spoil",
    [
        lambda request: sntp_reply(request, NOON, first_byte=0xE4),
        lambda request: sntp_reply(request, NOON, stratum=0),
        lambda request: sntp_reply(request, NOON)[:40],
    ],
)
def test_a_server_that_is_unset_or_refuses_is_not_believed(spoil):
    with pytest.raises(outbound.Failure, match="does not know"):
        ask_time(lambda request: [spoil(request)])


def test_the_time_is_asked_for_until_it_comes_and_then_hourly(make_world, monkeypatch):
    asked_s = []

    async def ask(server):
        asked_s.append(world.gateway.uptime_s() if asked_s else 0)
        if len(asked_s) < 3:
            raise outbound.Failure("no answer")
        return NOON if len(asked_s) > 3 else 0

    monkeypatch.setattr(sntp, "ask_time", ask)
    world = make_world({"time": {"sntp": "127.0.0.1"}})
    world.run(ms=3_710_000)
    assert asked_s == [0, 15, 45, 105, 3705]
    status = world.get("/api/status")
    assert status["time"] == {"time": "2026-03-01T12:00:05Z", "source": "sntp"}
    assert status["errors"][0]["message"] == "127.0.0.1:123: no answer"
