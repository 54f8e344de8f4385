"""/api/config on a whole gateway, and what a gateway does with a broken file."""

import json

import pytest

from support.world import TOKEN, module, scale
from weighgate import storage
from weighgate.config import ConfigError, load, schema
from weighgate.families.table import MODELS

SITE = {
    "modules": [module("rack", "SJ-101T")],
    "scales": [scale(1, "rack")],
    "wifi": {"ssid": "hall", "password": "wifi secret"},
}


@pytest.fixture
def world(make_world):
    return make_world(SITE)


def break_file(world, old, new):
    text = world.config_path.read_text()
    assert old in text
    world.config_path.write_text(text.replace(old, new))
    world.reboot()


@pytest.mark.parametrize(
    "route", [("GET", "/api/config"), ("PUT", "/api/config"), ("POST", "/api/config/check")]
)
@pytest.mark.parametrize("token", [None, "a guess"])
def test_the_token_is_needed(world, route, token):
    assert world.request(*route, token=token).status == 401


def test_download_edit_and_upload_keeps_the_secrets(world):
    reply = world.request("GET", "/api/config")
    assert b"secret" not in reply.body
    assert reply.json["modules"] == SITE["modules"]
    reply.json["scales"][0]["name"] = "料仓 1"
    del reply.json["http"]["token"]
    upload = json.dumps(reply.json, ensure_ascii=False).encode("utf-16")
    assert world.request("PUT", "/api/config", upload).json == {
        "checked": True,
        "restarting": True,
        "warnings": [],
    }
    assert world.gateway.restart_at_ms is not None
    world.reboot()
    assert world.get("/api/scales/1")["name"] == "料仓 1"
    assert world.gateway.config["wifi"]["password"] == "wifi secret"
    assert world.gateway.token() == TOKEN


@pytest.mark.parametrize(
    "upload",
    [
        b"",
        b"[1]",
        b'{"scales": [{"id": 1, "id": 2, "sun": []}], "http": {"port": "eighty"}}',
        b'{\n"modules": oops' + b" " * 5000,
        '{"scales": [{"id": 1, "name": "Süd"}]}'.encode("cp1252"),
    ],
)
def test_a_bad_upload_gets_the_boards_messages_and_changes_nothing(world, upload):
    before = world.config_path.read_bytes()
    with pytest.raises(ConfigError) as caught:
        load(upload)
    assert world.post("/api/config/check", upload).json["problems"] == caught.value.problems
    reply = world.request("PUT", "/api/config", upload)
    assert (reply.status, reply.json["error"]["problems"]) == (400, caught.value.problems)
    assert (world.config_path.read_bytes(), world.gateway.restart_at_ms) == (before, None)


@pytest.mark.parametrize(
    ("upload", "warning"), [({}, 'no "http" section'), ({"http": {"token": ""}}, "no token")]
)
def test_a_check_warns_of_a_lock_out_and_saves_nothing(world, upload, warning):
    before = world.config_path.read_bytes()
    reply = world.post("/api/config/check", upload).json
    assert reply["problems"] == [] and warning in reply["warnings"][0]
    assert (world.config_path.read_bytes(), world.gateway.restart_at_ms) == (before, None)


def test_a_file_that_would_outgrow_the_limit_when_written_is_refused(world):
    before = world.config_path.read_bytes()
    upload = json.dumps({"comment": ["x" * 252] * 256}, separators=(",", ":")).encode()
    assert load(upload)
    reply = world.request("PUT", "/api/config", upload)
    assert "larger than 65536 bytes" in reply.json["error"]["message"]
    assert world.config_path.read_bytes() == before


def test_a_full_disk_is_reported_and_nothing_restarts(world, monkeypatch):
    def full(path, chunks):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(storage, "replace_file", full)
    reply = world.request("PUT", "/api/config", {"http": {}})
    assert (reply.status, world.gateway.restart_at_ms) == (507, None)


def upload_with_no_memory(world, monkeypatch, document):
    def exhausted(*arguments):
        raise MemoryError

    with monkeypatch.context() as patch:
        patch.setattr(schema, "read_document", exhausted)
        assert world.post("/api/config/check", document).json["checked"] is False
        before = world.config_path.read_bytes()
        assert world.request("PUT", "/api/config", document).status == 202
        assert world.config_path.read_bytes() == before
    world.reboot()
    assert sorted(path.name for path in world.folder.iterdir()) == ["config.json", "data"]


def test_an_upload_too_large_to_check_now_is_taken_at_the_restart(world, monkeypatch):
    document = world.get("/api/config")
    document["scales"][0]["name"] = "Silo"
    upload_with_no_memory(world, monkeypatch, document)
    assert world.get("/api/scales/1")["name"] == "Silo"
    assert world.gateway.config["wifi"] == SITE["wifi"]


def test_one_that_proves_bad_then_leaves_the_old_one_running(world, monkeypatch):
    upload_with_no_memory(world, monkeypatch, {"scales": [{"id": 200, "sum": [1]}]})
    refusal, problem = world.get("/api/status")["config_problems"]
    assert "refused" in refusal and "id is 200" in problem
    assert world.get("/api/scales/1")["name"] == "Scale 1"


@pytest.mark.parametrize("padding", [0, 600], ids=["in one chunk", "chunks apart"])
def test_a_file_with_a_repeated_section_downloads_as_json(world, padding):
    world.config_path.write_text(
        '{"scales": [1, 2,%s 3], "http": {}, "scales": 4}' % (" " * padding)
    )
    assert world.get("/api/config") == {"scales": 4, "http": {}}


def test_a_file_with_a_bad_value_keeps_the_way_in_and_can_be_mended(world):
    break_file(world, "SJ-101T", "SJ-102")
    assert 'model is "SJ-102"' in world.get("/api/status")["config_problems"][0]
    assert world.gateway.config["wifi"] == SITE["wifi"]
    document = world.get("/api/config")
    document["modules"][0]["model"] = "sj101t"
    assert world.request("PUT", "/api/config", document).status == 200
    world.reboot()
    world.run_until_online()
    assert world.get("/api/scales/1")["quality"] == "ok"


def test_what_comes_before_a_syntax_error_is_kept(world):
    break_file(world, '"hall",', '"hall"')
    assert "wifi" not in world.gateway.config  # half a section is not trusted
    reply = world.request("GET", "/api/config")
    assert (reply.status, reply.json["error"]["code"]) == (409, "unreadable-config")
    assert world.request("PUT", "/api/config", {"http": {}}).status == 200
    assert load(world.config_path.read_bytes())["http"]["token"] == TOKEN


def test_a_board_with_no_file_gets_its_first(world):
    world.config_path.unlink()
    world.gateway.store.write_json("secrets.json", {"version": 1, "token": TOKEN})
    world.reboot()
    document = world.get("/api/config") | SITE
    assert world.request("PUT", "/api/config", document).json["warnings"] == []
    world.reboot()
    assert world.get("/api/status")["config_problems"] == []
    assert [each["id"] for each in world.get("/api/scales")["scales"]] == [1]


def test_every_choice_offered_is_accepted(world):
    choices = world.request("GET", "/api/config/choices", token=None).json
    entries = [
        module("m", model["model"], protocol=each["protocol"], baud=baud, format=format, address=at)
        for model in choices["models"]
        for each in model["protocols"]
        for baud in model["bauds"]
        for format in each["formats"]
        for at in each["addresses"]
    ]
    assert len(entries) > 200 and choices["ports"] == ["rs485_1"]
    for entry in entries:
        own = {"map": "laumas"} if entry["model"] == "modbus" else {}
        (loaded,) = load(json.dumps({"modules": [entry | own]}).encode())["modules"]
        assert loaded == entry if entry["model"] in MODELS else loaded.items() > entry.items()
