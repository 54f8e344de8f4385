"""The emulator's process: finding it, its command line, and a look at its registers."""

import functools
import json
import os
import shlex
import shutil
import socket
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from weighgate_tools.errors import UserError
from weighgate_tools.rig.images import Missing

VARIABLE = "WEIGHGATE_QEMU"
BOARD_ADDRESS = "192.168.4.15"
PEER_ADDRESS = "192.168.4.100"  # where the board finds what a test serves

_PROGRAM = "qemu-system-xtensa"
_MACHINE = "esp32-picsimlab"
# While the chip computes, its clock counts instructions, so that a busy host does not
# trip the watchdog. The two cores then take turns, and one spins during each flash access by the
# other. A turn lasts until the next timer, so an idle packet filter supplies two a millisecond.
INSTRUCTION_NS = 8  # a power of two
_TURNS = (
    *("-netdev", "hubport,id=idle,hubid=0"),
    *("-object", "filter-buffer,id=turns,netdev=idle,interval=500"),
)
_PSRAM = ("-m", "4M")
_RELAY = Path(__file__).with_name("relay.py")


@functools.cache
def find() -> str:
    given = os.environ.get(VARIABLE)
    program = shutil.which(given or _PROGRAM)
    mend = f"Put PICSimLab's fork of QEMU on PATH, or set {VARIABLE} (docs/performance.md)."
    if given and not program:
        raise UserError(f"{VARIABLE} names {given}, which is not a program")
    if not program:
        raise Missing(f"No ESP32 emulator: {_PROGRAM} is not on PATH. {mend}")
    machines = subprocess.run([program, "-machine", "help"], capture_output=True, text=True).stdout
    if _MACHINE not in machines:
        raise Missing(f"No ESP32 emulator: {program} has no machine {_MACHINE}. {mend}")
    return program


def network_option(to_board: Mapping[int, int], from_board: Sequence[int]) -> str:
    """`restrict` keeps the board's traffic in the process, but for these loopback ports."""
    parts = ["user", "model=esp32_wifi", "restrict=on", "ipv6=off", "net=192.168.4.0/24"]
    for board_port, host_port in to_board.items():
        parts.append(f"hostfwd=tcp:127.0.0.1:{host_port}-{BOARD_ADDRESS}:{board_port}")
    for port in from_board:
        relay = shlex.join([sys.executable, "-IS", str(_RELAY), str(port)]).replace(",", ",,")
        parts.append(f"guestfwd=tcp:{PEER_ADDRESS}:{port}-cmd:{relay}")
    return ",".join(parts)


def _socket_pair() -> tuple[socket.socket, socket.socket]:
    """Over TCP: QEMU writes byte by byte and never waits, and a Unix socket would lose some."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        pair = socket.create_connection(server.getsockname()), server.accept()[0]
    for end in pair:
        end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    return pair


class Qemu:
    """`console` is UART0, the terminal `wire_path` is UART1, and `probe` is UART2."""

    def __init__(
        self,
        flash: Path,
        wire_path: str,
        network: str,
        has_psram: bool = False,
        instruction_ns: int = INSTRUCTION_NS,
    ) -> None:
        pairs = {name: _socket_pair() for name in ("console", "probe", "control")}
        self.console, self.probe, self._control = (ours for ours, _ in pairs.values())
        self._answers = self._control.makefile("r")
        self._greeted = False
        self._log = flash.with_name("qemu.log")
        # Where it can be had: a test that is killed then leaves no emulator running.
        tether = ["setpriv", "--pdeathsig", "KILL"] if shutil.which("setpriv") else []
        command = [
            *tether,
            *(find(), "-machine", _MACHINE, "-display", "none", "-nic", network),
            *("-icount", f"shift={instruction_ns.bit_length() - 1}", *_TURNS),
            *(_PSRAM if has_psram else ()),
            *("-drive", f"file={flash},if=mtd,format=raw,cache=unsafe"),
            *("-chardev", f"serial,id=wire,path={wire_path}"),
            *("-serial", "chardev:console", "-serial", "chardev:wire", "-serial", "chardev:probe"),
            *("-mon", "chardev=control,mode=control"),
        ]
        for name, (_, theirs) in pairs.items():
            command += ["-chardev", f"socket,id={name},fd={theirs.fileno()}"]
        with self._log.open("wb") as log:
            handed = [theirs.fileno() for _, theirs in pairs.values()]
            self._process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, pass_fds=handed
            )
        for _, theirs in pairs.values():
            theirs.close()

    def check_alive(self) -> None:
        if self._process.poll() is not None:
            raise RuntimeError(f"QEMU ended: {self._log.read_text(errors='replace')}")

    def read_words(self, address: int, count: int) -> list[int]:
        """For one thread only."""
        if not self._greeted:
            self._ask("qmp_capabilities", {})
            self._greeted = True
        dump = self._ask("human-monitor-command", {"command-line": f"xp /{count}wx {address:#x}"})
        return [int(word, 16) for word in dump.split() if word.startswith("0x")]

    def _ask(self, command: str, arguments: dict[str, str]) -> Any:
        self._control.sendall(json.dumps({"execute": command, "arguments": arguments}).encode())
        for line in self._answers:
            message = json.loads(line)
            if "error" in message:
                raise RuntimeError(f"QEMU refused {command}: {message['error']}")
            if "return" in message:  # else a greeting or an event
                return message["return"]
        raise ConnectionError("QEMU has ended")

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        for each in (self._answers, self._control, self.console, self.probe):
            each.close()
