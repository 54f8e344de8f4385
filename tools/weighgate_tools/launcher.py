"""Runs the unchanged firmware as a process on this PC."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from weighgate.shapes import Config
from weighgate_fw.adapters.host import RESTART_EXIT_CODE
from weighgate_fw.adapters.host_serial import TERMIOS_BAUDS
from weighgate_tools.errors import UserError
from weighgate_tools.interpreter import micropython_command, micropython_environment
from weighgate_tools.page_pack import PAGE, files

_OWN_STOP_S = 1
_SAVE_S = 5


def free_port(preferred: int = 0) -> int:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", preferred))
        except OSError:
            probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def why_not_micropython(config: Config) -> str | None:
    if micropython_command() is None:
        return "there is no MicroPython for this platform"
    for line in (*config["modules"], config["modbus"].get("rtu")):
        if line and line["baud"] not in TERMIOS_BAUDS:
            return f"MicroPython cannot set {line['baud']} baud on a PC"
    return None


def firmware_command(
    config_path: Path, data_dir: Path, stage: Path, cpython: bool
) -> tuple[list[str], dict[str, str]]:
    """The command and its environment. `stage` is a scratch folder that must outlive it."""
    arguments = ["-m", "weighgate_fw.host_start", str(config_path), str(data_dir)]
    micropython = None if cpython else micropython_command()
    environment = micropython_environment(stage) if micropython else dict(os.environ)
    environment["WEIGHGATE_PAGE"] = str(_stage_page(stage))
    if micropython:
        return [*micropython, "-X", "heapsize=4M", *arguments], environment
    return [sys.executable, "-u", *arguments], environment


def _stage_page(stage: Path) -> Path:
    stage.mkdir(parents=True, exist_ok=True)
    for name, content in files().items():
        (stage / name).write_bytes(content)
    return stage / PAGE


class FirmwareProcess:
    """A context manager that leaves nothing running."""

    def __init__(self, config_path: Path, data_dir: Path, cpython: bool) -> None:
        self._stage = tempfile.TemporaryDirectory(prefix="weighgate-")
        self._command, self._environment = firmware_command(
            config_path, data_dir, Path(self._stage.name), cpython
        )
        self._starting = Path(self._stage.name, "starting")
        self._starting.touch()
        self._environment["WEIGHGATE_STARTING"] = str(self._starting)

    def __enter__(self) -> "FirmwareProcess":
        self._process = subprocess.Popen(
            self._command, env=self._environment, stdin=subprocess.DEVNULL
        )
        return self

    def wait_until_running(self) -> bool:
        """False if it asks for a restart instead, and UserError if it fails."""
        while self._starting.exists() and not self.wants_restart():
            time.sleep(0.02)
        return not self._starting.exists()

    def wants_restart(self) -> bool:
        """As it does after its configuration has changed. UserError if it has failed."""
        code = self._process.poll()
        if code == 0:
            raise KeyboardInterrupt  # it ends by itself only on Ctrl-C
        if code not in (None, RESTART_EXIT_CODE):
            raise UserError(f"the firmware stopped with exit code {code}")
        return code == RESTART_EXIT_CODE

    def __exit__(self, kind: object = None, *error: object) -> None:
        try:
            if kind is KeyboardInterrupt:
                self._let_it_save()
        finally:
            self._process.kill()  # it is made to survive a power cut
            self._process.wait()
            self._stage.cleanup()

    def _let_it_save(self) -> None:
        """A terminal's Ctrl-C has reached it too, and a second one would break into its save."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_OWN_STOP_S)
        if sys.platform != "win32":
            self._process.send_signal(signal.SIGINT)
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_SAVE_S)
