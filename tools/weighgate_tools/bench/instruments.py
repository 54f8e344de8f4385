"""The figures of other makers' instruments."""

import json
from collections.abc import Iterator
from typing import Any

from weighgate_tools.bench import sites
from weighgate_tools.bench.figure import Figure
from weighgate_tools.bench.memory import MOST_BYTES, allocated_bytes, free_kb
from weighgate_tools.bench.running import Running
from weighgate_tools.bench.timing import SHARE_PERCENT
from weighgate_tools.rig.firmware import firmware_files
from weighgate_tools.rig.hosts import http_request

_FRAME_EVERY_US = 20_000
_SECONDS = 5
_NOISE_BYTES = 256  # what the texts of names waste depends on where they fall


def described_wire() -> Iterator[Figure]:
    running = Running(sites.described(38400)).settle()
    since_us = running.board.now_us
    running.board.run_for(1000 * _SECONDS)
    name = "share of the wire limit at 38400, described transmitters"
    yield Figure(name, 100 * running.wire_share(since_us), "%", SHARE_PERCENT[38400])


def indicator_frames() -> Iterator[Figure]:
    for protocol in ("toledo", "yaohua-a9", "ad"):
        yield from _stream_figures(protocol)


def _stream_figures(protocol: str) -> Iterator[Figure]:
    running = Running(sites.with_servers(sites.indicator(protocol))).settle()
    board = running.board
    sender: Any = running.modules["bridge"]

    def counts_once_silent() -> tuple[int, int]:
        sender.power_off()
        board.run_for(100)
        module = json.loads(http_request(board, "GET", "/api/modules")[1])["modules"][0]
        return sender.frames_sent, module["samples"]

    def send() -> None:
        sender.power_on(int(board.now_us))
        for _ in range(_SECONDS * 1_000_000 // _FRAME_EVERY_US):
            sender.set_load(sender.held() + 1)
            board.run_for(_FRAME_EVERY_US / 1000)

    board.run_for(4000)  # until the code that joins the network has gone
    sender.every_us = _FRAME_EVERY_US
    before = counts_once_silent()
    allocated = allocated_bytes(running, send)
    sent, taken = (now - then for now, then in zip(counts_once_silent(), before))
    name = f"{protocol} at 50 frames a second"
    yield Figure(f"{name}: frames sent", sent, "", at_least=49 * _SECONDS)
    yield Figure(f"{name}: frames lost", sent - taken, "", at_most=0)
    yield Figure(f"{name}: heap allocated a frame", allocated / sent, "B", at_most=MOST_BYTES)


def heap_unused() -> Iterator[Figure]:
    """One site, on a build that lacks the three folders and on one that holds them."""
    config = sites.with_servers(sites.flat_out(38400, module_count=1))
    modules = [*config["modules"], {"model": "modbus"}, {"model": "indicator"}]
    holding = firmware_files({**config, "modules": modules, "strings": []})
    holding["config.json"] = json.dumps(config).encode()
    without, beside = (free_kb(Running(config, files).settle()) for files in (None, holding))
    name = "heap that unused instruments and strings take"
    yield Figure(name, 1024 * (without - beside), "B", at_most=_NOISE_BYTES, noise=_NOISE_BYTES)
