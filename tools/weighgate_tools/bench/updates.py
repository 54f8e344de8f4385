"""An update over the network of a Pico W with a full log, while a PLC reads."""

import contextlib
import io
import json
import os
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

from weighgate.features.weighings import recovery
from weighgate.storage import Store
from weighgate_tools import board_build, contents, profiles
from weighgate_tools.bench import sites
from weighgate_tools.bench.figure import Figure
from weighgate_tools.bench.running import VALID, WEIGHTS_AT, Running
from weighgate_tools.client import Client, Unreachable
from weighgate_tools.deploy import package
from weighgate_tools.deploy.sending import Sender
from weighgate_tools.rig.flash import read_folder
from weighgate_tools.rig.plc import read_pdu, rtu_frame

KEY = "test-test-test-test-test-test-test"
CAPACITY, RECORDS = 5000, 5247  # as many files as a log of the usual capacity ever has
_PLC_EVERY_MS, _PLC_TIMEOUT_MS = 50, 1000
_RESTARTING_TIMEOUT_MS = 50  # or the PLC's own patience would count as time without a weight


def full_log() -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder, patch.object(os, "fsync"):
        store = Store(folder + "/data")
        log = recovery.open_log(store, CAPACITY)
        recovery.save_boot(store, log)
        for number in range(RECORDS):
            log.append((1, False, number, 7, 1, number), 1772352902 + number)
        return read_folder(Path(folder))


class Plant:
    """It is also the sender's clock. Whenever time passes, the PLC reads scale 1."""

    def __init__(self, other_bytes: int = 0) -> None:
        config = sites.with_servers(sites.mixed())
        config["scales"][0]["record"] = {}
        self.profile = profiles.load("pico-max485")
        self.new = board_build.bundle_for(
            self.profile, {*contents.used_by(config), package.FEATURE}
        )
        # The same code under another name, and so just as large.
        self.old = replace(self.new, page={name: it + b"\0" for name, it in self.new.page.items()})
        with tempfile.TemporaryDirectory() as folder:
            files = read_folder(board_build.write(self.old, Path(folder))) | full_log()
        stored = {"config.json": config, "data/update-key.json": {"version": 1, "key": KEY}}
        files |= {name: json.dumps(value).encode() for name, value in stored.items()}
        files |= {"other": bytes(other_bytes)} if other_bytes else {}
        self.running = Running(config, files).settle()
        self.board = self.running.board
        self.gateway = Client(self._exchange)
        self.is_restarting = False
        self.waits_ms: list[float] = []  # of the PLC's reads, other than in a restart
        self.invalid_reads = 0  # among those, with the unanswered
        self.valid_at_s = [self.monotonic()]
        self._read_at_s = 0.0

    def monotonic(self) -> float:
        return self.board.now_us / 1e6

    def sleep(self, seconds: float) -> None:
        end_s = self.monotonic() + seconds
        while self.monotonic() < end_s:
            self._step()

    def _step(self) -> None:
        if self.monotonic() < self._read_at_s:
            return self.board.run_for(1)
        self._read_at_s = self.monotonic() + _PLC_EVERY_MS / 1000
        timeout_ms = _RESTARTING_TIMEOUT_MS if self.is_restarting else _PLC_TIMEOUT_MS
        sent, reply = self.running.plc.exchange(
            rtu_frame(1, read_pdu(WEIGHTS_AT + 2, 1)), timeout_ms
        )
        is_valid = bool(reply and reply.intact and reply.data[1] == 3 and reply.data[4] & VALID)
        if is_valid:
            self.valid_at_s.append(self.monotonic())
        if not self.is_restarting:
            self.waits_ms.append((reply.start_us - sent.end_us) / 1000 if reply else timeout_ms)
            self.invalid_reads += not is_valid

    def _exchange(
        self, method: str, path: str, body: bytes | None, timeout_s: float
    ) -> tuple[int, bytes]:
        if not self.board.network.joined:
            raise Unreachable("the board is not on the network")
        head = f"{method} {path} HTTP/1.0\r\nAuthorization: Bearer {sites.TOKEN}\r\n"
        head += f"Content-Length: {len(body or b'')}\r\n\r\n"
        connection, end_s = self.board.network.connect(80), self.monotonic() + timeout_s
        connection.segments_a_burst = 4
        connection.send(head.encode() + (body or b""))
        while not connection.closed and self.monotonic() < end_s:
            self._step()
        connection.close()
        first, _, answer = bytes(connection.received).partition(b"\r\n\r\n")
        if not (first and connection.closed):
            raise Unreachable("the board did not answer")
        if "/install" in path or "/confirm" in path:
            self.is_restarting = b'"restarting":true' in answer
        return int(first.split()[1]), answer

    def update(self) -> None:
        with contextlib.redirect_stdout(io.StringIO()):
            Sender(self.gateway, KEY, clock=self).update(package.make(self.new, self.profile))

    def longest_gap_s(self) -> float:
        times = [*self.valid_at_s, self.monotonic()]
        return max(later - earlier for earlier, later in zip(times, times[1:]))


def network_update() -> Iterator[Figure]:
    plant = Plant()
    began_s = plant.monotonic()
    plant.update()
    name = "network update, Pico W, 26 scales, full log"
    yield Figure(f"{name}: the PLC's longest wait", max(plant.waits_ms), "ms")
    yield Figure("  reads without a valid weight in the upload", plant.invalid_reads, "", at_most=0)
    yield Figure("  time without a valid weight", plant.longest_gap_s(), "s", at_most=10)
    yield Figure("  the whole update", plant.monotonic() - began_s, "s")
