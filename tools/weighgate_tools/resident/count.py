"""The sites that have a budget, and what is done to each before its heap is counted."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from weighgate_tools.bench import sites
from weighgate_tools.bench.probe import BOOT_PY, HeapProbe
from weighgate_tools.bench.running import WEIGHTS_AT, Running
from weighgate_tools.resident.unix_board import UnixBoard, built_files
from weighgate_tools.rig.board import Board
from weighgate_tools.rig.firmware import Config
from weighgate_tools.rig.hosts import MqttBroker, http_request, is_listening
from weighgate_tools.rig.images import PICO_W
from weighgate_tools.rig.plc import TcpPlc

Counts = dict[str, int]

BUDGETS = Path(__file__).with_name("budgets.json")

# On a chip, what the texts of names waste depends on where they fall, which any change moves.
_ALLOWED_BYTES = {"unix": 0, "pico-w": 256}
_START_MS = 60_000
_BARE_START_MS = 1000
_IDLE_MS = 25_000  # after which code that was loaded on demand has gone
_READINGS, _READING_EVERY_MS = 5, 170  # one of them may catch work under way


def _with_every_feature(config: Config) -> Config:
    config = sites.with_everything(config)
    first, *others = config["scales"]
    platform = {"id": len(others) + 2, "sum": [2, 3, 4, 5], "unit": "kg"}
    return {
        **config,
        "scales": [{**first, "flow": {}}, *others, {**platform, "capacity": 6000, "interval": 2}],
        "setpoints": [{"id": 1, "scale": 1, "on_at": 30, "off_at": 25}],
    }


SITES: dict[str, Config] = {
    "one-scale": sites.with_servers(sites.flat_out(38400, module_count=1)),
    "26-scales": sites.with_servers(sites.mixed()),
    "every-feature": _with_every_feature(sites.mixed()),
}


def on_unix(site: str, files: dict[str, bytes] | None = None) -> Counts:
    config, files = SITES[site], files or built_files()
    with UnixBoard(config, files) as rehearsal:
        _count(rehearsal, config, rehearsal.bytes_in_use)
        names = rehearsal.new_names()
    with UnixBoard(config, files, names) as board:
        return _count(board, config, board.bytes_in_use)


def on_pico_w(site: str) -> Counts:
    bare = Board({"boot.py": BOOT_PY}, PICO_W)
    bare.run_for(_BARE_START_MS)
    free_at_first = HeapProbe(bare).free_bytes()
    running = Running(SITES[site])
    return _count(running.board, SITES[site], lambda: free_at_first - running.heap.free_bytes())


RIGS: dict[str, Callable[[str], Counts]] = {"unix": on_unix, "pico-w": on_pico_w}


def budgets() -> dict[str, dict[str, Counts]]:
    """In bytes, by rig, site and moment."""
    return dict(json.loads(BUDGETS.read_bytes()))


def excess(counts: Counts, budget: Counts, rig: str = "unix") -> Counts:
    """By how much each count that fails is over its budget."""
    growth = {when: counts[when] - budget[when] for when in counts}
    return {when: grown for when, grown in growth.items() if grown > _ALLOWED_BYTES[rig]}


def _count(board: Any, config: Config, bytes_in_use: Callable[[], int]) -> Counts:
    def least() -> int:
        readings = []
        for _ in range(_READINGS):
            board.run_for(_READING_EVERY_MS)
            readings.append(bytes_in_use())
        return min(readings)

    _use_everything(board, config)
    just_used = least()
    board.run_for(_IDLE_MS)
    counts = {"just used": just_used, "idle": least()}
    _require_health(board, config)
    return counts


def _use_everything(board: Any, config: Config) -> None:
    broker = MqttBroker(board)
    _wait(board, lambda: is_listening(board))
    _wait(board, lambda: _all_weigh(board, config))
    TcpPlc(board).read(WEIGHTS_AT, 4)
    if "mqtt" in config:
        _wait(board, lambda: any(topic.endswith("/status") for topic, _ in broker.messages))
        _ask(board, "POST", "/api/scales/1/record")
        _ask(board, "GET", "/metrics")
    for path in ("/api/status", "/api/modules", "/api/scales"):
        _ask(board, "GET", path)


def _require_health(board: Any, config: Config) -> None:
    """A firmware that has left a part out would count less."""
    status = json.loads(_ask(board, "GET", "/api/status"))
    errors = [error for error in status["errors"] if error["source"] != "time"]  # no SNTP server
    if errors or status["config_problems"] or not _all_weigh(board, config):
        raise RuntimeError(f"the site does not run as it should: {status}")


def _all_weigh(board: Any, config: Config) -> bool:
    scales = json.loads(_ask(board, "GET", "/api/scales"))["scales"]
    return [scale["quality"] for scale in scales] == ["ok"] * len(config["scales"])


def _wait(board: Any, condition: Callable[[], bool]) -> None:
    for _ in range(_START_MS // 500):
        board.run_for(500)
        if condition():
            return
    raise TimeoutError(f"the site did not come up: {_ask(board, 'GET', '/api/scales')!r}")


def _ask(board: Any, method: str, path: str) -> bytes:
    status, body = http_request(board, method, path, token=sites.TOKEN)
    if status >= 300:
        raise RuntimeError(f"{method} {path} gave {status}: {body!r}")
    return body
