"""The command as a newcomer meets it: names, typos, and errors that say what to do."""

import argparse
import json
import socket
import time
from contextlib import nullcontext

import pytest

from support.world import module, scale
from weighgate_tools import cli, client
from weighgate_tools.commands import scan

SITE = {
    "modules": [module("belt", "gm7701"), module("rack", "sj101t", address=2)],
    "scales": [
        scale(1, "belt", name="Big Belt", record={}),
        scale(2, "rack", name="Leg", record={}),
        scale(3, "rack", channel=2, name="Leg"),
    ],
}


@pytest.fixture
def world(make_world):
    world = make_world(SITE)
    world.run_until_online()
    return world


@pytest.fixture
def weighgate(world, monkeypatch, capsys):
    def exchange(method, path, body, timeout_s):
        reply = world.request(method, path, body)
        return reply.status, reply.body

    def run(*words):
        try:
            status = cli.main(list(map(str, words)))
        except SystemExit as ending:
            status = ending.code
        return status, "".join(capsys.readouterr())

    monkeypatch.setattr(client, "connect", lambda arguments: nullcontext(client.Client(exchange)))
    return run


def test_status_shows_the_gateway_its_modules_and_the_advice(world, weighgate):
    assert "3 of 3 have a weight\nAdvice\n  no fault is seen" in weighgate("status")[1]
    world.sims["belt"].power_off()
    world.run(ms=3000)
    status, printed = weighgate("status")
    assert status == 0 and printed.startswith("weighgate 0.")
    assert "belt  offline  gm7701" in printed and "rack  online   sj101t" in printed
    assert "1  Big Belt      offline" in printed
    assert "Advice\n  belt: it has stopped answering: check its power" in printed


def test_a_scale_is_named_or_numbered_and_its_weight_typed_freely(world, weighgate):
    assert weighgate("tare", "big belt", "--preset", "0,012 t")[0] == 0
    assert world.get("/api/scales/1")["tare"] == 12
    assert "scale 1: Big Belt" in weighgate("record", "Big Belt")[1]
    assert weighgate("calibrate", "Big Belt", "--step", "state") == (0, "Idle.\n")
    assert "ambiguous" in weighgate("tare", 1, "--preset", "1,250")[1]
    assert 'scales 2, 3 are all called "Leg": give the id' in weighgate("zero", "Leg")[1]


@pytest.mark.parametrize(
    ("words", "meant"),
    [
        ("stauts", "status"),
        ("module bakup belt", "backup"),
        ("tare 1 --prest 2", "--preset"),
        ("zero BigBelt", "Big Belt"),
        ("module get blet", "belt"),
        ("module get belt capacty", "capacity"),
        ("module set belt decimals=1 filterlevel=2", "filter_level"),
        ("module do belt restrat", "restart"),
        ("calibrate 1 wieght=2", "weight"),
    ],
)
def test_a_typo_gets_did_you_mean(weighgate, words, meant):
    status, printed = weighgate(*words.split())
    assert status and printed.endswith(f'; did you mean "{meant}"?\n')


def test_a_missing_token_names_the_flag():
    body = {"error": {"code": "token-needed", "message": "send the header Authorization"}}
    words = str(client.Refused(401, json.dumps(body).encode()))
    assert words == "this needs the gateway's token (give --token, or set WEIGHGATE_TOKEN)"


def test_a_stopped_gateway_is_told_in_words(capsys):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert cli.main(["status", "--url", f"127.0.0.1:{closed.getsockname()[1]}"]) == 1
    printed = capsys.readouterr().err
    assert "is the gateway running" in printed and "Errno" not in printed


def test_every_subcommand_says_what_it_does():
    parsers = [cli.build_parser()]
    for parser in parsers:
        assert parser.description and len(parser.description.split()) > 3, parser.prog
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                parsers += action.choices.values()
    assert len(parsers) > 20


@pytest.mark.parametrize(("done", "words"), [(400, "about 15 s left"), (10, "about 16 min left")])
@pytest.mark.parametrize("on_a_terminal", [True, False])
def test_a_scan_shows_the_time_left(monkeypatch, capsys, done, words, on_a_terminal):
    running = {"state": "running", "total": 1000, "elapsed_ms": 10_000, "found": [], "trying": ""}
    monkeypatch.setattr("sys.stderr.isatty", lambda: on_a_terminal)
    monkeypatch.setattr(scan, "_LOOK_S", 0)
    scan._follow(client.Client(lambda *_: (200, b'{"state": "done"}')), running | {"done": done})
    assert words in capsys.readouterr().err


def test_a_scan_offers_to_follow_a_module_that_has_moved(world, weighgate, monkeypatch):
    world.sims["rack"].address = 1
    world.sims["belt"].power_off()
    monkeypatch.setattr(scan.time, "sleep", lambda seconds: world.run(ms=1000 * seconds))
    world.run(ms=3000)
    assert "--follow rack keeps its scales" in weighgate("scan", "--depth", "factory")[1]
    assert weighgate("scan", "--depth", "factory", "--follow", "rack")[0] == 0
    saved = json.loads(world.config_path.read_text())
    assert saved["modules"][1]["address"] == 1 and saved["scales"] == SITE["scales"]


@pytest.fixture
def in_shanghai(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CST-8")
        time.tzset()
        yield
    time.tzset()


def test_weighings_by_day_and_scale_in_local_time(world, weighgate, tmp_path, in_shanghai):
    for unix_s, scale_id in [(1_772_380_000, 1), (1_772_381_400, 1), (1_772_381_400, 2)]:
        world.post("/api/time", {"unix_s": unix_s})  # 23:46 on 1 March, then 00:10
        world.post(f"/api/scales/{scale_id}/record")
    only = ("--scale", "Big Belt", "--since", "2026-03-02", "--until", "2026-03-02", "--local-time")
    (line,) = weighgate("weighings", *only)[1].splitlines()
    assert line.split()[:2] == ["2", "2026-03-02"]
    assert weighgate("weighings", *only, "--csv", tmp_path / "a.csv")[0] == 0
    heading, row = (tmp_path / "a.csv").read_text("utf-8-sig").splitlines()
    assert heading.startswith("sequence,time_local,") and row.startswith("2,2026-03-02 00:10:")
