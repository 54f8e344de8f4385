"""The page's routes, as built, on an emulated Pico W with the largest site."""

import json

import pytest

from weighgate_tools import page_pack
from weighgate_tools.bench import sites
from weighgate_tools.bench.running import Running
from weighgate_tools.rig.hosts import http_request
from weighgate_tools.rig.images import NoImage

pytestmark = pytest.mark.chip


@pytest.fixture(scope="module")
def running():
    try:
        return Running(sites.with_servers(sites.largest())).settle()
    except NoImage as reason:
        pytest.skip(str(reason))


def ask(running, method, path, body=None):
    token = running.config["http"]["token"]
    status, content = http_request(running.board, method, path, body, token)
    assert status == 200, content
    return content


def test_the_page_comes_whole_from_the_flash(running):
    assert ask(running, "GET", "/") == page_pack.pack()
    for name, content in page_pack.languages().items():
        assert ask(running, "GET", "/?language=" + name.removesuffix(".json.gz")) == content


def test_the_register_map_names_what_the_plc_reads(running):
    reply = ask(running, "GET", "/api/registers?block=details&offset=48&limit=49")
    for entry in json.loads(reply)["registers"]:
        if entry["field"] == "net":
            assert running.plc.read(entry["address"], 2) == [0, entry["value"]]
    assert len(json.loads(reply)["registers"]) == 49
    assert ask(running, "GET", "/api/registers.csv?block=weights").count(b"\r\n") == 1 + 3 * 128


def test_a_trace_holds_the_wires_frames_and_harms_none(running):
    ask(running, "POST", "/api/trace", {"port": sites.FIELD_PORT})
    running.board.run_for(500)
    events = json.loads(ask(running, "DELETE", "/api/trace"))["events"]
    sent = {bytes.fromhex(each["hex"]) for each in events if each["direction"] == "out"}
    assert sent and sent <= {frame.data for frame in running.field.frames if frame.from_board}
    assert json.loads(ask(running, "GET", "/api/diagnosis"))["advice"] == []
    assert json.loads(ask(running, "GET", "/api/status"))["errors"] == []
