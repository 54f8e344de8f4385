"""`weighgate report`, against a gateway whose every corner holds a secret."""

import json
import re
from contextlib import nullcontext
from pathlib import Path

import pytest

from support.world import FIELD, module, scale
from weighgate_tools import bench_trial, bug_report, cli, client

TOKEN = "SECRET-token"
SITE = {
    "comment": "the Wi-Fi's is SECRET-comment",
    "modules": [module("belt 1/ü", "gm7701"), module("dead", "tr010", address=9)],
    "scales": [scale(1, "belt 1/ü") | {"_note": "SECRET-in-a-scale"}, scale(2, "dead")],
    "http": {"token": TOKEN},
    "wifi": {"ssid": "hall", "password": "SECRET-wifi"},
}


@pytest.fixture
def world(make_world):
    world = make_world(SITE)
    world.gateway.store.write_json("secrets.json", {"version": 1, "ap_password": "SECRET-ap"})
    world.sims["dead"].power_off()
    world.sims["belt 1/ü"].set_decimals(2)
    world.sims["belt 1/ü"].set_load(1230)
    world.reboot()
    world.run(ms=2000)
    world.answers_left = 99
    return world


@pytest.fixture
def report(world, tmp_path, monkeypatch, capsys):
    def exchange(token, method, path, body, timeout_s):
        world.answers_left -= 1
        if world.answers_left < 0:
            raise client.Unreachable("no answer")
        reply = world.request(method, path, body, token)
        return reply.status, reply.body

    def connect(arguments):
        return nullcontext(client.Client(lambda *request: exchange(arguments.token, *request)))

    def make(*flags):
        assert cli.main(["report", str(tmp_path / "report.json"), *flags]) == 0
        text = (tmp_path / "report.json").read_text("utf-8")
        world.printed = capsys.readouterr().out
        assert "SECRET" not in text and "31415926" not in text
        return json.loads(text)

    monkeypatch.setattr(client, "connect", connect)
    monkeypatch.setattr(bug_report.time, "sleep", lambda seconds: world.run(ms=1000 * seconds))
    return make


def test_it_holds_what_is_needed(report):
    saved = report("--token", TOKEN)
    assert (saved["format"], saved["version"], saved["missing"]) == ("weighgate-report", 1, {})
    assert saved["status"]["id"] == "00c0ffee"
    assert [each["net"] for each in saved["scales"]["scales"]] == ["12.30", None]
    assert [each["module"] for each in saved["diagnosis"]["advice"]] == ["dead"]
    assert saved["config"]["modules"] == SITE["modules"]
    assert saved["config"]["wifi"]["ssid"] == "hall"
    (trace,) = saved["traces"]
    assert trace["port"] == FIELD and len({each["direction"] for each in trace["events"]}) == 2
    assert list(saved["parameters"]) == ["belt 1/ü"]
    assert "decimals" in [each["name"] for each in saved["parameters"]["belt 1/ü"]["parameters"]]


@pytest.mark.parametrize(
    "broken",
    [
        '"mqtt": {"host": "h", "username": "u", "password": "SECRET-mqtt", "port": 0}',
        '"mqtt": {"host": "u:SECRET-in-a-url@h"}',
        '"mqtt": {"host": "h", "password": SECRET}',
        '"mqtt": {"host": "h", "password": 31415926.}',
        '"mqtt": {"host": "h", "password": "a"SECRET"}',
        '"mqtt": {"host": "h", "password" "SECRET"}',
        '"mqtt": {"host": "h", "kennwort": "SECRET", "pin": 31415926}',
        '"mqtt": {"host": "h", "password": ["SECRET"]}',
        '"mqtt": "SECRET"',
        '"wlan": {"name": "SECRET"}',
    ],
)
def test_a_broken_configuration_gives_no_secret_away(world, report, broken):
    world.config_path.write_text(json.dumps(SITE)[:-1] + ", " + broken + "}")
    world.reboot()
    assert report("--token", TOKEN)["status"]["config_problems"]


def test_a_problem_with_a_module_is_quoted(world, report):
    world.config_path.write_text(json.dumps(SITE).replace("tr010", "tr0"))
    world.reboot()
    assert '"tr0"' in report("--token", TOKEN)["status"]["config_problems"][0]


def test_without_the_token_it_saves_the_rest_and_says_so(world, report):
    saved = report()
    assert saved["missing"] == {"config": "token-needed", "trace": "token-needed"}
    assert saved["parameters"] and "--token" in world.printed


def test_a_gateway_that_dies_midway_is_asked_no_more(world, report):
    world.answers_left = 3
    saved = report("--token", TOKEN)
    assert saved["modules"]["modules"] and saved["missing"]["diagnosis"] == "no answer"
    assert world.answers_left == -1


def test_a_trace_that_is_running_is_kept(world, report):
    world.request("POST", "/api/trace", {"port": FIELD, "seconds": 200}, TOKEN)
    world.run(ms=500)
    (trace,) = report("--token", TOKEN, "--no-parameters")["traces"]
    world.run(ms=10_000)
    assert trace["events"] and world.get("/api/trace")["state"] == "running"


def test_no_file_is_overwritten(tmp_path, capsys):
    (tmp_path / "mine").write_text("mine")
    assert cli.main(["report", str(tmp_path / "mine"), "--url", "127.0.0.1:1"]) == 1
    assert "exists" in capsys.readouterr().err and (tmp_path / "mine").read_text() == "mine"


def test_the_trials_results_are_recorded(report):
    made = report("--trace", "0", "--check", "13=Fail: no link: LED=off", "--check", "11=pass")
    assert made["trial"] == [
        {"check": 11, "name": "Relays", "result": "pass", "note": None},
        {"check": 13, "name": "Ethernet", "result": "fail", "note": "no link: LED=off"},
    ]


@pytest.mark.parametrize(
    "checks, words",
    [(["15=pass"], "1 to 14"), (["3"], "pass, fail or skip"), (["3=pass", "3=fail"], "two")],
)
def test_a_result_that_is_not_understood_is_refused_at_once(tmp_path, capsys, checks, words):
    assert cli.main(["report", str(tmp_path / "report.json"), *(f"--check={it}" for it in checks)])
    assert words in capsys.readouterr().err and not (tmp_path / "report.json").exists()


def test_the_checks_are_those_of_the_docs():
    text = (Path(__file__).parents[2] / "docs/bench-trial.md").read_text("utf-8")
    rows = re.findall(r"^\| (\d+) \| \d+ \| \*\*(.+?)\.\*\*", text, re.M)
    assert rows == [(str(number), name) for number, name in enumerate(bench_trial.CHECKS, 1)]
