"""The firmware on this PC as a board fresh from `weighgate deploy`, on loopback ports."""

import json
import socket
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from weighgate_fw.adapters.host import RESTART_EXIT_CODE
from weighgate_tools.errors import UserError
from weighgate_tools.launcher import firmware_command, free_port
from weighgate_tools.rig.pc_board import start_script
from weighgate_tools.sim.pty_bus import PtyBus

PORT = "rs485_1"
TOKEN = "from the label"
NETWORK, PASSWORD = "Plant", "its password"

_START_S = 60
_TICK_S = 0.05


@dataclass
class Gateway:
    bus: PtyBus
    http_port: int
    modbus_port: int

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.http_port}"


@contextmanager
def running(bus: PtyBus, config: dict[str, Any] | None = None) -> Iterator[Gateway]:
    """Like a board, it starts again when it asks to."""
    with tempfile.TemporaryDirectory(prefix="weighgate-") as name, bus:
        gateway = Gateway(bus, free_port(), free_port())
        command, environment = _prepare(Path(name), gateway, config)
        closing = threading.Event()
        keeper = threading.Thread(target=_keep_running, args=(command, environment, closing))
        keeper.start()
        try:
            _wait_for_page(gateway, keeper)
            yield gateway
        finally:
            closing.set()
            keeper.join()


def _prepare(
    folder: Path, gateway: Gateway, config: dict[str, Any] | None
) -> tuple[list[str], dict[str, str]]:
    config_path, data_dir = folder / "config.json", folder / "data"
    if config:
        config_path.write_text(json.dumps(config))
    data_dir.mkdir()
    secrets = {"version": 1, "token": TOKEN, "ap_password": TOKEN}
    (data_dir / "secrets.json").write_text(json.dumps(secrets))
    ports = {80: gateway.http_port, 502: gateway.modbus_port}
    login = (NETWORK, PASSWORD)
    script = start_script({PORT: gateway.bus.path}, ports, login, config_path, data_dir)
    command, environment = firmware_command(config_path, data_dir, folder / "stage", False)
    command[command.index("-m") :] = ["-c", script]
    return command, environment


def _keep_running(
    command: list[str], environment: dict[str, str], closing: threading.Event
) -> None:
    exit_code = RESTART_EXIT_CODE
    while exit_code == RESTART_EXIT_CODE:
        process = subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL)
        while process.poll() is None:
            if closing.wait(_TICK_S):
                process.kill()
                process.wait()
        exit_code = process.returncode


def _wait_for_page(gateway: Gateway, keeper: threading.Thread) -> None:
    deadline_s = time.monotonic() + _START_S
    while keeper.is_alive() and time.monotonic() < deadline_s:
        with socket.socket() as probe:
            if not probe.connect_ex(("127.0.0.1", gateway.http_port)):
                return
        time.sleep(_TICK_S)
    raise UserError("the firmware did not start")
