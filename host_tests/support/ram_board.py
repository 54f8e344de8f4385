"""The real deployment and the real main.py, against littlefs in unix MicroPython's RAM."""

import ast
import json
import random
import subprocess
import zlib
from pathlib import Path

from weighgate_tools import board_build, interpreter, profiles
from weighgate_tools.deploy import flow
from weighgate_tools.deploy.board import Board

PICO = {"chip": "rp2", "release": (1, 25, 0), "machine": "Pico W", "mpy": 4 << 10 | 3 << 8 | 6}

_FIRMWARE = """
import binascii, machine
def prepare(state, accept):
    return run, (accept,)
def run(on_started):
    if {crc}:
        with open("/app/{page}", "rb") as page:
            assert binascii.crc32(page.read()) == {crc}
    {before}
    on_started()
    {after}
    raise machine.Halt({name!r})
"""


def version(name, before="pass", after="pass", size=9000):
    """A firmware that checks that it is whole, and then says its name. `size` is its page's."""
    page = random.Random(name).randbytes(size)
    fields = {"page": board_build.PAGE, "crc": zlib.crc32(page), "before": before, "after": after}
    modules = {
        "weighgate_fw/__init__.py": "",
        "weighgate_fw/board_start.py": _FIRMWARE.format(name=name, **fields),
        board_build.PROFILE: f"PROFILE = {profiles.load('pico-max485')!r}",
    }
    return board_build.pack({**board_build.compile_all(modules, None), board_build.PAGE: page})


class RamBoard:
    """Stands in for mpremote's transport."""

    def __init__(self):
        guest = Path(__file__).with_name("ram_board_guest.py")
        self._process = subprocess.Popen(
            [*interpreter.micropython_command(), "-X", "heapsize=16M", guest],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self.facts = PICO
        self.tamper = lambda code: code
        self.printed = ""

    def close(self):
        self._process.communicate(timeout=30)

    def exec_raw(self, code, timeout):
        if "facts(*" in code:
            return repr(self.facts).encode(), b""
        return self._run("prompt", self.tamper(code))

    def call(self, function, *arguments):
        printed, error = self._run("test", f"print(repr({function}(*{arguments!r})))")
        assert not error, error.decode()
        self.printed, _, result = printed.decode().rstrip().rpartition("\n")
        return ast.literal_eval(result)

    def stop(self):
        self.call("power_up")
        return Board(self, timeout_s=30)

    def deploy(self, bundle, **order):
        order.setdefault("profile", profiles.load("pico-max485"))
        order = flow.Order(bundle=bundle, **order)
        flow.deploy(self.stop(), order)
        return order

    def finish(self, order):
        """What the command does after `deploy`. Returns the outcomes of the trial's starts."""
        outcomes = self.start_until_running()
        if order.page_owed:
            flow.finish(self.stop(), order)
        return outcomes

    def start_until_running(self):
        """The outcome of each start, with resets and the watchdog doing their work."""
        outcomes = [self.call("start")]
        while outcomes[-1] in ("reset", "hung") and len(outcomes) < 5:
            outcomes.append(self.call("start"))
        return outcomes

    def _run(self, where, code):
        self._process.stdin.write(json.dumps([where, code]).encode() + b"\n")
        self._process.stdin.flush()
        printed = b""
        while not (line := self._process.stdout.readline()).startswith(b"\x04"):
            assert line, f"MicroPython ended: {printed}"
            printed += line
        return printed, json.loads(line[1:]).encode()
