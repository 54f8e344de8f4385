"""The whole gateway on a fake clock: who may update it, with what, and when."""

import asyncio
import json

import pytest

from support import bagger, ota
from support.variants import one_scale
from support.world import TOKEN, _Stream
from weighgate import heap
from weighgate.features.ota import flash
from weighgate.features.ota.trial import Trial
from weighgate_tools.client import Client
from weighgate_tools.deploy.over_network import require_weights
from weighgate_tools.deploy.sending import signature
from weighgate_tools.errors import UserError

NEW = ota.small_package()
CODE, PAGE = NEW.files


class Sending:
    def __init__(self, world, monkeypatch):
        self.world = world
        ota.dress_as_board(world, monkeypatch)
        self.before = self.files()

    def files(self):
        return {it.name: it.read_bytes() for it in self.world.folder.iterdir() if it.is_file()}

    def is_as_before(self):
        gateway = self.world.gateway
        return self.files() == self.before and not gateway.locks and gateway.restart_at_ms is None

    def sign(self, subject, purpose="install", key=ota.KEY, gateway_id="00c0ffee"):
        challenge = self.world.post("/api/update/challenge").json["challenge"]
        return signature(key, purpose, gateway_id, challenge, subject)

    def begin(self, manifest=NEW.manifest, signed=None):
        reply = self.world.post(f"/api/update?signature={signed or self.sign(manifest)}", manifest)
        if reply.status == 200:
            self.upload = f"upload={reply.json['upload']}"
        return reply

    def put(self, name, content, at=0):
        return self.world.request("PUT", f"/api/update/files/{name}?{self.upload}&at={at}", content)

    def install(self):
        return self.world.post(f"/api/update/install?{self.upload}")


@pytest.fixture
def sending(make_world, monkeypatch):
    world = make_world(one_scale("gm7701"))
    world.run_until_online()
    return Sending(world, monkeypatch)


def code(reply):
    return reply.json["error"]["code"]


def with_changes(**changes):
    return json.dumps(NEW.described | changes).encode()


def test_it_weighs_while_it_receives_and_then_offers_the_version_for_a_trial(sending):
    assert sending.begin().json["wanted"] == [CODE, PAGE]
    assert sending.put(CODE, NEW.files[CODE][:5000]).status == 200
    sending.world.run(ms=5000)
    assert sending.world.get("/api/scales/1")["quality"] == "ok"
    assert sending.put(CODE, NEW.files[CODE][5000:], 5000).status == 200
    assert sending.put(PAGE, NEW.files[PAGE]).status == 200
    assert sending.install().json == {"restarting": True}
    assert NEW.files.items() <= sending.files().items()
    assert json.loads(sending.files()["versions.json"])["trial"] == NEW.described["bundle"]


@pytest.mark.parametrize("stored", [None, "{", '{"version": 1, "key": ""}', "[]"])
def test_without_a_key_updating_is_off(sending, stored):
    path = sending.world.folder / "data/update-key.json"
    path.write_text(stored) if stored else path.unlink()
    assert sending.world.get("/api/update")["on"] is False
    assert code(sending.world.post("/api/update/challenge")) == "updates-off"
    assert code(sending.begin(signed="00")) == "updates-off" and sending.is_as_before()


@pytest.mark.parametrize(
    "wrong", [{"key": TOKEN}, {"purpose": "confirm"}, {"gateway_id": "another"}, {"subject": b"{}"}]
)
def test_the_token_is_not_enough_and_nor_is_a_signature_of_anything_else(sending, wrong):
    signed = sending.sign(**{"subject": NEW.manifest} | wrong)
    assert code(sending.begin(signed=signed)) == "wrong-key" and sending.is_as_before()


def test_a_recorded_update_cannot_be_played_again(sending):
    recorded = sending.sign(NEW.manifest)
    assert sending.begin(signed=recorded).status == 200
    sending.world.request("DELETE", f"/api/update?{sending.upload}")
    assert code(sending.begin(signed=recorded)) == "no-challenge"
    sending.world.post("/api/update/challenge")
    assert code(sending.begin(signed=recorded)) == "wrong-key"
    assert code(sending.put(CODE, NEW.files[CODE])) == "cut-off" and sending.is_as_before()


def test_a_challenge_allows_one_guess_within_a_minute(sending):
    signed = sending.sign(NEW.manifest)
    sending.begin(signed="00")
    assert code(sending.begin(signed=signed)) == "no-challenge"
    signed = sending.sign(NEW.manifest)
    sending.world.run(ms=62_000)
    assert code(sending.begin(signed=signed)) == "no-challenge"


def test_no_answer_holds_the_key(sending):
    for path in ("update", "status", "config", "backup", "update/files/update-key.json"):
        assert ota.KEY.encode() not in sending.world.request("GET", f"/api/{path}").body


@pytest.mark.parametrize(
    "manifest, refusal, cause",
    [
        (ota.small_package(ota.PROFILE | {"name": "other"}).manifest, "wrong-board", "other"),
        (ota.small_package(ota.PROFILE | {"ports": {}}).manifest, "wrong-board", "in ports"),
        (ota.small_package(ota.PROFILE | {"relays": {}}).manifest, "wrong-board", "in relays"),
        (with_changes(mpy=[6, 4]), "wrong-release", "MicroPython than the board's 1.25.0"),
        (with_changes(oldest_micropython=[1, 27, 0]), "wrong-release", "1.25.0"),
        (ota.small_package(no_room_for=("ota",)).manifest, "bad-package", "without ota"),
        (ota.small_package(no_room_for=("gm7701",)).manifest, "bad-package", "without gm7701"),
        (with_changes(version=2), "bad-package", "can read"),
        (with_changes(files=[["main.py", 1, "00"]]), "bad-package", "can read"),
        (with_changes(files=NEW.described["files"][1:]), "bad-package", "can read"),
        (NEW.manifest[:-9], "bad-package", "can read"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else value,
)
def test_what_cannot_run_here_is_refused_with_the_cause(sending, manifest, refusal, cause):
    error = sending.begin(manifest).json["error"]
    assert error["code"] == refusal and cause in error["message"] and sending.is_as_before()


def test_too_little_memory_is_refused(sending, monkeypatch):
    signed = sending.sign(NEW.manifest)
    monkeypatch.setattr(heap, "_count_free", lambda: 9000)
    assert code(sending.begin(signed=signed)) == "no-memory" and sending.is_as_before()


def test_other_bytes_than_were_signed_are_not_kept(sending):
    sending.begin()
    assert code(sending.put(CODE, NEW.files[CODE][:-1] + b"?")) == "damaged"
    assert code(sending.install()) == "cut-off" and sending.is_as_before()


@pytest.mark.parametrize("how", ["ends early", "skips", "too long", "installs", "falls silent"])
def test_an_upload_that_is_cut_off_leaves_nothing(sending, how):
    world = sending.world
    sending.begin()
    sending.put(CODE, NEW.files[CODE])
    if how == "ends early":
        head = f"PUT /api/update/files/{PAGE}?{sending.upload}&at=0 HTTP/1.0\r\n"
        stream = _Stream(f"{head}Authorization: Bearer {TOKEN}\nContent-Length: 4\n\npa".encode())
        world.wait(world.gateway.serve_http(stream, stream, False))
        assert b"cut-off" in stream.written
    elif how == "falls silent":
        world.run(ms=32_000)
        assert "cut off" in world.get("/api/status")["errors"][0]["message"]
    elif how == "installs":
        assert code(sending.install()) == "cut-off"
    else:
        piece = (b"ge", 2) if how == "skips" else (b"pages",)
        assert code(sending.put(PAGE, *piece)) == "cut-off"
    assert sending.is_as_before()


def test_a_failed_write_leaves_nothing(sending, monkeypatch):
    def full(*arguments):
        raise OSError(28, "no space")

    sending.begin()
    for name, content in NEW.files.items():
        sending.put(name, content)
    monkeypatch.setattr(flash, "write_atomic", full)
    assert code(sending.install()) == "storage-failed" and sending.is_as_before()


def test_a_second_user_must_wait_and_disturbs_nothing(sending):
    sending.begin()
    assert code(sending.begin()) == code(sending.world.post("/api/restart")) == "busy"
    assert "wait 30 s" in sending.begin().json["error"]["message"]
    assert sending.world.request("DELETE", "/api/update?upload=another").status == 400
    assert sending.put(CODE, NEW.files[CODE]).status == 200


def test_it_does_not_restart_under_a_calibration_that_has_begun_meanwhile(sending):
    sending.begin()
    for name, content in NEW.files.items():
        sending.put(name, content)
    assert sending.world.post("/api/scales/1/calibration", {"confirm": True}).status == 200
    assert code(sending.install()) == "busy" and sending.world.gateway.restart_at_ms is None
    assert CODE not in sending.files()


def test_a_scale_that_has_lost_its_weight_fails_the_deployment(sending):
    def exchange(method, path, body, timeout_s):
        reply = sending.world.request(method, path)
        return reply.status, reply.body

    require_weights(Client(exchange), {1}, 0)
    next(iter(sending.world.sims.values())).power_off()
    sending.world.run(ms=3000)
    with pytest.raises(UserError, match="lost their weight: 1"):
        require_weights(Client(exchange), {1}, 0)


def test_an_update_and_a_fill_keep_each_other_out(make_world, monkeypatch):
    world = make_world(bagger.site())
    bagger.Bagger(world)
    sending = Sending(world, monkeypatch)
    sending.begin()
    assert "busy: update" in world.post("/api/fillers/1/start").json["error"]["message"]
    world.request("DELETE", f"/api/update?{sending.upload}")
    signed = sending.sign(NEW.manifest)
    assert world.post("/api/fillers/1/start").status == 200
    for reply in (sending.begin(signed=signed), world.post("/api/restart")):
        assert code(reply) == "in-use" and "is running" in reply.json["error"]["message"]
    assert sending.is_as_before()


def test_a_trial_keeps_the_old_versions_files_until_a_signed_confirmation(sending):
    world, gateway = sending.world, sending.world.gateway
    install, spent = world.platform.install, world.folder / "data" / "tares.json"
    state = {"current": "before", "trial": ota.OLD, "terms": {"within_s": 120, "had_site": True}}
    trial = Trial(state, lambda: install.update(on_trial=False), None)
    spent.write_text("{}")
    install["on_trial"], gateway.spent_files = True, ["tares.json"]
    world.main_task.cancel()
    world.supervisor.each_second = trial.second_passed
    world.main_task = world.loop.create_task(world.supervisor.run(trial.started))
    world.wait(asyncio.sleep(10))

    assert code(world.post("/api/update/confirm?signature=00")) == "no-challenge"
    assert code(sending.begin()) == "busy" and install["on_trial"] and spent.exists()
    assert "is on trial" in sending.begin().json["error"]["message"]
    signed = sending.sign(ota.OLD.encode(), "confirm")
    assert world.post(f"/api/update/confirm?signature={signed}").status == 200
    world.run(ms=130_000)
    assert not install["on_trial"] and not spent.exists() and sending.is_as_before()
