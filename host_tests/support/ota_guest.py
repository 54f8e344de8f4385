"""A firmware for `RamBoard`, as its board_start.py: the real update routes, and little else."""

import binascii
import sys

import machine
from weighgate_fw.board_profile import NAME, PROFILE, at_start

from weighgate.errors import Refusal
from weighgate.features.ota import routes
from weighgate.features.ota.trial import Trial
from weighgate.serve.http.replies import error_reply
from weighgate.serve.http.routing import Request, Router
from weighgate.storage import Store


class Gateway:
    """It is its own platform, site and clock."""

    config_path, board, restart_at_ms, guard, trial = "/config.json", PROFILE, None, None, None
    modules = features = spent_files = ()
    seconds = 0

    def __init__(self, state):
        self.platform = self.site = self.clock = self.errors = self
        self.locks, self.jobs, self.config_problems, self.store = {}, {}, [], Store("/data")
        bundle = state.get("trial") or state["current"]
        self.install = {
            "bundle": bundle,
            "on_trial": "trial" in state,
            "failed": state.get("failed"),
        }

    def unique_id(self):
        return "00c0ffee"

    def uptime_s(self):
        return self.seconds

    ticks_us = uptime_s

    def restart_soon(self):
        self.restart_at_ms = 0

    def pass_seconds(self, count):
        for _ in range(count):
            self.seconds += 1
            if self.trial:
                self.trial.second_passed(self)
                if self.seconds == 3:
                    self.trial.started()
        return self.restart_at_ms is not None

    def serve(self, method, url, encoded):
        app = Router()
        routes.mount(app, self)
        request = Request(method, url, {}, Body(binascii.a2b_base64(encoded)))
        try:
            app.handle(request).send(None)  # nothing here ever waits
        except StopIteration as end:
            body, status, _ = end.value
        except Refusal as refusal:
            body, status, _ = error_reply(refusal)
        return status, binascii.b2a_base64(body if isinstance(body, bytes) else b"".join(body))


class Body:
    def __init__(self, content):
        self.content, self.body_left = content, len(content)

    async def read(self, count):
        chunk, self.content = self.content[:count], self.content[count:]
        return chunk

    readexactly = read


def prepare(state, accept):
    gateway = sys.modules["gateway"] = Gateway(state)

    def end_trial():
        accept()
        gateway.install["on_trial"] = False

    if "trial" in state and "installed_by" in state:
        gateway.trial = Trial(state, end_trial, None)
    return run, (gateway, end_trial)


def run(gateway, end_trial):
    at_start(gateway)
    if not gateway.trial:
        end_trial()
    gateway.pass_seconds(3)
    raise machine.Halt(NAME)
