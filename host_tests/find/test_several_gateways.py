"""`find`, and the commands that take a list, against firmware on loopback."""

import http.server
import json
import shutil
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from support.firmware import TOKEN, Firmware
from support.ota import KEY
from support.variants import one_scale
from weighgate_tools import cli, client
from weighgate_tools.launcher import free_port
from weighgate_tools.sim.pty_bus import PtyBus

OTHER_TOKEN = "the second's token"


@pytest.fixture(scope="module")
def gateways(tmp_path_factory):
    """One with no scales, and one whose module is silent."""
    with ExitStack() as stack:
        silent = one_scale("gm7701") | {"http": {"token": OTHER_TOKEN}}
        silent["modules"][0]["port"] = stack.enter_context(PtyBus([])).path
        yield [
            stack.enter_context(Firmware(tmp_path_factory.mktemp("gateway"), config))
            for config in ({}, silent)
        ]


class Camera(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        with suppress(OSError):
            while True:
                self.wfile.write(bytes(4096))


def run(capsys, *arguments):
    code = cli.main(list(map(str, arguments)))
    return code, *capsys.readouterr()


def test_find_lists_gateways_and_nothing_else(gateways, capsys, tmp_path):
    with http.server.HTTPServer(("127.0.0.1", 0), Camera) as camera:
        threading.Thread(target=camera.serve_forever, args=(0.01,)).start()
        ports = [*(each.http_port for each in gateways), camera.server_port, free_port()]
        flags = [f"--port={port}" for port in ports]
        code, out, _ = run(capsys, "find", "127.0.0.0/29", *flags, "--save", tmp_path / "list")
        camera.shutdown()
    rows = [" ".join(line.split()) for line in out.splitlines()[2:]]
    expected = []
    for each, health in zip(gateways, ("no scales", "1 of 1 scales have no weight")):
        status = each.get("/api/status")
        place = f"weighgate-{status['id'][-6:]} 127.0.0.1:{each.http_port}"
        expected.append(f"{place} a PC {status['version']} {health}")
    assert (code, rows) == (0, expected)
    assert run(capsys, "status", "--list", tmp_path / "list")[1].endswith("Done: 2 of 2.\n")


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("127.0.0.0/8", "too large"),
        ("127.0.0.300", "not a network"),
        ("127.0.0.1 --port 0", "--port is"),
        (f"127.0.0.1 --port {free_port()}", "no gateway answered"),
    ],
    ids=["large", "wrong", "port", "none"],
)
def test_find_says_why_not(capsys, arguments, words):
    code, _, error = run(capsys, "find", *arguments.split())
    assert code == 1 and words in error


def test_with_no_network_named_find_searches_the_pcs_own(tmp_path):
    isolated = ["unshare", "--map-root-user", "--net"]
    if not (shutil.which("unshare") and shutil.which("ip")) or subprocess.call([*isolated, "true"]):
        pytest.skip("there are no network namespaces here")
    script = f"""
import pathlib, subprocess
from support.firmware import Firmware
from weighgate_tools import cli
subprocess.check_call("ip address add 10.9.8.2/29 dev lo && ip link set lo up", shell=True)
here = dict(bind="10.9.8.2")
config = dict(http=dict(here, port=80), modbus=dict(tcp=here))
gateway = Firmware(pathlib.Path({str(tmp_path)!r}), config)
subprocess.check_call("ip address del 127.0.0.1/8 dev lo", shell=True)
gateway.url = "http://10.9.8.2"
with gateway:
    cli.main(["find"])
"""
    command = [*isolated, sys.executable, "-c", script]
    lines = subprocess.check_output(command, cwd=Path(__file__).parents[1], text=True).splitlines()
    assert lines[0] == "Searching 10.9.8.0/29"
    assert [line.split()[1] for line in lines[2:]] == ["10.9.8.2"]


def test_status_and_backup_report_on_each_and_go_on_after_a_failure(gateways, capsys, tmp_path):
    first, second, dead = (
        f"127.0.0.1:{n}" for n in (*(it.http_port for it in gateways), free_port())
    )
    code, out, error = run(capsys, "status", "--url", dead, "--url", second)
    assert code == 1 and f"1 of 2 failed: {dead}" in error and "0 of 1 have a weight" in out

    listed = tmp_path / "list"
    listed.write_text(f'# the hall\n{dead}\n\n{first}\n{second} "{OTHER_TOKEN}"  # its own\n')
    code, out, _ = run(capsys, "backup", tmp_path / "all", "--list", listed, "--token", TOKEN)
    saved = {it.name: json.loads(it.read_text()) for it in (tmp_path / "all").iterdir()}
    scales = [
        saved[it.replace(":", "_") + ".json"]["config"].get("scales", []) for it in (first, second)
    ]
    assert (code, len(saved), out.count("Failed: "), [*map(len, scales)]) == (1, 2, 1, [0, 1])


def test_the_first_failure_stops_a_deployment(gateways, capsys):
    first, second = (each.url for each in gateways)
    code, out, error = run(capsys, "deploy", "--url", first, "--url", second, "--key", KEY)
    assert code == 1 and "this is a PC" in out and second not in out
    assert f"stopped at {first}, after 0 done. Not tried: {second}" in error


@pytest.mark.parametrize(
    "text, words",
    [
        ("# empty\n", "lists no gateway"),
        ("127.0.0.1 b c d\n", "line 1: write ADDRESS"),
        ("\n127.0.0.1 'b\n", "line 2: no closing quotation"),
        ("127.0.0.1\n127.0.0.1\n", "named twice"),
    ],
)
def test_a_bad_list_is_refused_whole(capsys, tmp_path, text, words):
    (tmp_path / "list").write_text(text)
    code, out, error = run(capsys, "status", "--list", tmp_path / "list")
    assert (code, out) == (1, "") and words in error


@pytest.mark.parametrize("key, words", [("abcd", "is 7 groups"), ("", "needs the board's update")])
def test_a_lists_keys_are_checked_first(gateways, capsys, tmp_path, monkeypatch, key, words):
    monkeypatch.delenv("WEIGHGATE_KEY", raising=False)
    first, second = (each.url for each in gateways)
    (tmp_path / "list").write_text(f"{first} token {KEY}\n{second} token {key}\n")
    code, out, error = run(capsys, "deploy", "--list", tmp_path / "list")
    assert (code, out) == (1, "") and f"nothing was changed: {second}" in error and words in error


@pytest.mark.parametrize(
    "install, words",
    [
        ({"on_trial": True, "failed": None}, "an update is on trial"),
        ({"on_trial": False, "failed": {"reason": "it hung"}}, "last update fell back: it hung"),
    ],
)
def test_status_shows_a_trial_and_a_fall_back(gateways, capsys, monkeypatch, install, words):
    ask = client.Client.request
    monkeypatch.setattr(client.Client, "request", lambda *it: ask(*it) | {"install": install})
    code, out, _ = run(capsys, "status", "--url", gateways[0].url)
    assert code == 0 and words in out and out.count("update") == 1


def test_restart_needs_the_token_and_a_pc_has_no_led(tmp_path, capsys):
    with Firmware(tmp_path, {}) as gateway:
        assert "needs the gateway's token" in run(capsys, "restart", "--url", gateway.url)[2]
        assert "no LED" in run(capsys, "blink", "--url", gateway.url, "--token", TOKEN)[2]
        assert run(capsys, "restart", "--url", gateway.url, "--token", TOKEN)[0] == 0
        assert gateway.process.wait(30) == 75


def test_a_blink_is_quick_lasts_half_a_minute_and_ends_lit(make_world):
    world, changes = make_world(one_scale("gm7701")), []
    world.run_until_online()
    world.run(ms=2000)
    world.platform.board, world.platform.set_led = {"led": 25}, changes.append
    assert [world.post("/api/blink").json for _ in range(2)] == [{"seconds": 30}] * 2
    world.run(ms=29_000)
    assert 230 <= len(changes) <= 235 and changes[-4:] in ([True, False] * 2, [False, True] * 2)
    world.run(ms=5000)
    assert len(changes) <= 242 and changes[-1] is True and not world.gateway.jobs
