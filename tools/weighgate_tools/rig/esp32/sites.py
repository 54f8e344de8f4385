"""Sites for the emulated ESP32, and a board that runs one."""

from collections.abc import Sequence
from http import HTTPStatus
from typing import Any

from weighgate_tools import sim
from weighgate_tools.fit import sites as typical
from weighgate_tools.rig.esp32.board import HTTP_PORT, MODBUS_PORT, PROFILE, WIFI, Esp32
from weighgate_tools.rig.firmware import Config, firmware_files, simulators

PORT = "rs485_1"
TOKEN = "the emulated board's token"

# The simulators answer on the host's time, and a busy host keeps them waiting.
TIMEOUT_MS, _OFFLINE_MS = 1000, 10_000


def with_servers(site: Config) -> Config:
    """With Wi-Fi, HTTP and Modbus TCP, and with the patience that the rig needs."""
    patience = {"timeout_ms": TIMEOUT_MS, "offline_ms": _OFFLINE_MS}
    return {
        **site,
        "modules": [module | patience for module in site["modules"]],
        "modbus": {"tcp": {"port": MODBUS_PORT, **site.get("modbus", {}).get("tcp", {})}},
        "http": {"port": HTTP_PORT, "token": TOKEN},
        "wifi": WIFI,
    }


def one_scale() -> Config:
    return with_servers(typical.singles(1))


def ten_scales() -> Config:
    """One SJ-101T."""
    return with_servers(typical.racks(10))


def all_variants() -> Config:
    """Sixteen scales."""
    return with_servers(typical.site(list(sim.VARIANTS)))


def start(config: Config, release: str = "1.28", peer_ports: Sequence[int] = ()) -> Esp32:
    """The built firmware among its modules, which are `board.wire.modules` in their order."""
    modules = list(simulators(config).values())
    return Esp32(firmware_files(config, PROFILE), modules, release, peer_ports)


def load_every_scale(board: Esp32, loads: Sequence[int] | None = None) -> list[int]:
    """In counts, by default a different one for each. Returns them."""
    cells = [cell for module in board.wire.modules for cell in module.cells]
    loads = loads or [1000 + 11 * number for number in range(len(cells))]
    with board.wire.lock:
        for cell, counts in zip(cells, loads, strict=True):
            cell.load = counts
    return list(loads)


def ask(board: Esp32, method: str, path: str, body: object = None) -> Any:
    """The reply to a request that must succeed. One that gets `busy` is safe to repeat.

    So is a read that gets no answer, which has been seen on a busy host.
    """

    def taken() -> tuple[int, Any] | None:
        try:
            status, reply = board.request(method, path, body, TOKEN)
        except TimeoutError:
            if method != "GET":
                raise
            return None
        is_busy = status == HTTPStatus.SERVICE_UNAVAILABLE and reply["error"]["code"] == "busy"
        return None if is_busy else (status, reply)

    status, reply = board.wait_until(taken)
    if status >= HTTPStatus.MULTIPLE_CHOICES:
        raise AssertionError(f"{method} {path} gave {status}: {reply}")
    return reply


def wait_until_valid(board: Esp32) -> None:
    board.wait_for_http()

    def all_valid() -> bool:
        scales = ask(board, "GET", "/api/scales")["scales"]
        if not scales:
            raise AssertionError(f"the site did not start: {ask(board, 'GET', '/api/status')}")
        return all(scale["quality"] == "ok" for scale in scales)

    board.wait_until(all_valid)
