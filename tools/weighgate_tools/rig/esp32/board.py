"""One emulated ESP32: its flash, console, wire, network and memory."""

import http.client
import json
import socket
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from weighgate_tools import sim
from weighgate_tools.rig import flash, images
from weighgate_tools.rig.esp32 import probe, qemu
from weighgate_tools.rig.esp32.console import Console
from weighgate_tools.rig.esp32.doorway import Doorway
from weighgate_tools.rig.esp32.wire import Wire

Result = TypeVar("Result")

PROFILE = str(Path(__file__).with_name("profile.json"))
WIFI = {"ssid": "Espressif"}  # the emulator's open network
HTTP_PORT, MODBUS_PORT = 80, 502
PATIENCE_S = 120  # of the host's time, which may be busy with other things

_IMAGE_AT, _FILES_AT, _FLASH_BYTES = 0x1000, 0x200000, 0x400000
_LOOK_EVERY_S = 0.1
# The emulator keeps trying a connection that we have given up. Many of those would arrive together
# once the board listens, and overflow its queue.
_TRY_S = 20


class Esp32:
    """A context manager. The board reaches the loopback `peer_ports` at `qemu.PEER_ADDRESS`.

    With PSRAM there is only one image, so `release` does not count.
    """

    def __init__(
        self,
        files: Mapping[str, bytes],
        modules: Sequence[sim.Module] = (),
        release: str = "1.28",
        peer_ports: Sequence[int] = (),
        has_psram: bool = False,
        instruction_ns: int = qemu.INSTRUCTION_NS,
    ) -> None:
        qemu.find()
        stock = images.ESP32_PSRAM if has_psram else images.ESP32[release]
        image = images.find_image(stock).read_bytes()
        inner_http_port, self.modbus_port = _free_ports(2)
        forwarded = {HTTP_PORT: inner_http_port, MODBUS_PORT: self.modbus_port}
        with ExitStack() as stack:
            self.http_port = stack.enter_context(closing(Doorway(inner_http_port))).port
            self.url = f"http://127.0.0.1:{self.http_port}"
            flash_path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "flash.bin")
            flash_path.write_bytes(_flash(image, {"boot.py": probe.BOOT_PY, **files}))
            self.wire = Wire(list(modules))
            wire_in_use = stack.enter_context(ExitStack())
            wire_in_use.enter_context(self.wire)
            network = qemu.network_option(forwarded, peer_ports)
            self.qemu = qemu.Qemu(flash_path, self.wire.path, network, has_psram, instruction_ns)
            self.wire.read_words = self.qemu.read_words
            self.console = Console(self.qemu.console)
            for step in (self.qemu.close, self.console.close, wire_in_use.close, self.qemu.stop):
                stack.callback(step)  # the last is done first
            self.close = stack.pop_all().close

    def __enter__(self) -> "Esp32":
        return self

    def __exit__(self, kind: object, *details: object) -> None:
        self.close()
        if kind:
            print(f"The ESP32's console ends with:\n{self.console.text[-4000:]}", file=sys.stderr)

    @property
    def starts(self) -> int:
        return self.console.output.count(b"rst:0x")  # the ROM's first words

    def wait_until(
        self, condition: Callable[[], Result | None], timeout_s: float = PATIENCE_S
    ) -> Result:
        deadline = time.monotonic() + timeout_s
        while not (result := condition()):
            self.qemu.check_alive()
            if time.monotonic() > deadline:
                raise TimeoutError(f"not within {timeout_s} s")
            time.sleep(_LOOK_EVERY_S)
        return result

    def memory(self) -> probe.Memory:
        """Collects garbage first. The probe's own few hundred bytes are counted."""
        start = len(self.console.output)
        self.qemu.probe.sendall(probe.REPORT)
        return self.wait_until(lambda: probe.parse(bytes(self.console.output[start:])))

    def execute(self, code: str, wait: bool = True) -> None:
        """Run a short program in a task, beside the firmware."""
        if len(code) > probe.MOST_CODE_BYTES:
            raise ValueError(f"the probe takes at most {probe.MOST_CODE_BYTES} characters")
        start = len(self.console.output)
        self.qemu.probe.sendall(code.encode("ascii"))
        if wait:
            self.wait_until(lambda: probe.DONE.encode() in self.console.output[start:])

    def request(
        self,
        method: str,
        path: str,
        body: object = None,
        token: str | None = None,
        timeout_s: float = 60,
    ) -> tuple[int, Any]:
        """The status, and the body, which is parsed if it is JSON."""
        headers = {"Content-Type": "application/json"} if body is not None else {}
        if token:
            headers["Authorization"] = f"Bearer {token}"
        connection = http.client.HTTPConnection("127.0.0.1", self.http_port, timeout=timeout_s)
        try:
            connection.request(method, path, None if body is None else json.dumps(body), headers)
            response = connection.getresponse()
            content = response.read()
        finally:
            connection.close()
        is_json = response.getheader("Content-Type", "").startswith("application/json")
        return response.status, json.loads(content, parse_float=Decimal) if is_json else content

    def wait_for_http(self, timeout_s: float = PATIENCE_S) -> Any:
        """Returns the status, once the board serves it."""

        def status() -> Any:
            try:
                code, body = self.request("GET", "/api/status", timeout_s=_TRY_S)
            except (OSError, http.client.HTTPException):
                return None
            return body if code == 200 else None

        return self.wait_until(status, timeout_s)


def _flash(image: bytes, files: Mapping[str, bytes]) -> bytes:
    start = (b"\xff" * _IMAGE_AT + image).ljust(_FILES_AT, b"\xff")
    return start + flash.file_system(files, _FLASH_BYTES - _FILES_AT)


def _free_ports(count: int) -> list[int]:
    with ExitStack() as stack:
        held = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [each.getsockname()[1] for each in held]
