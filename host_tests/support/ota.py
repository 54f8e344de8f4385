"""Boards to update over the network: a `World` dressed as one, and one on littlefs in RAM."""

import base64
import functools
import json
import random
from pathlib import Path

import pytest

from weighgate.features.ota import manifest
from weighgate_tools import board_build, profiles
from weighgate_tools.client import Client
from weighgate_tools.deploy import package, update_key
from weighgate_tools.deploy.sending import Sender

KEY = "abcd-efgh-jkmn-pqrs-tuvw-xyz2-3456"
OLD = "weighgate_00000000"
PROFILE = {k: v for k, v in profiles.load("pico-max485").items() if k not in ("source", "title")}

# Key, data and HMAC-SHA256 of the test cases in RFC 4231, but the fifth, which is truncated.
RFC_4231 = [
    (b"\x0b" * 20, b"Hi There", "b0344c61d8db38535ca8afceaf0bf12b881dc200c9833da726e9376c2e32cff7"),
    (
        b"Jefe",
        b"what do ya want for nothing?",
        "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843",
    ),
    (
        b"\xaa" * 20,
        b"\xdd" * 50,
        "773ea91e36800e46854db8ebd09181a72959098b3ef8c122d9635514ced565fe",
    ),
    (
        bytes(range(1, 26)),
        b"\xcd" * 50,
        "82558a389a443c0ea4cc819899f2083a85f0faa3e578f8077a2e3ff46729665b",
    ),
    (
        b"\xaa" * 131,
        b"Test Using Larger Than Block-Size Key - Hash Key First",
        "60e431591ee0b67f0d8a26aacbf5b77f8e0bc6213728c5140546040f0ee37f54",
    ),
    (
        b"\xaa" * 131,
        b"This is a test using a larger than block-size key and a larger than block-size data. "
        b"The key needs to be hashed before being used by the HMAC algorithm.",
        "9b09ffa71b942fcb27635fbcd5b0e944bfdc63644f0713938a7f51535c3a35e2",
    ),
]

_REAL = (
    *("errors", "heap", "ondemand", "storage", "scales/decimal_text"),
    *(f"serve/http/{name}" for name in ("refusals", "replies", "routing")),
    *(f"features/ota/{it}" for it in "flash manifest routes signing trial upload".split()),
)
_STAND_INS = {
    "asyncio.py": "def create_task(job): pass",
    "weighgate/compat.py": "MICROPYTHON, const = True, int\nasync def sleep_ms(ms): pass",
    "weighgate_fw/board_start.py": Path(__file__).with_name("ota_guest.py").read_text(),
}


def dress_as_board(world, monkeypatch):
    world.platform.board = PROFILE
    world.platform.install = {"bundle": OLD, "on_trial": False, "failed": None}
    monkeypatch.setattr(manifest, "interpreter", lambda: ([1, 25, 0], [6, 3]))
    (world.folder / "data/update-key.json").write_text(json.dumps({"version": 1, "key": KEY}))
    (world.folder / "versions.json").write_text(json.dumps({"version": 1, "current": OLD}))
    (world.folder / f"{OLD}.mpy").write_bytes(bytes(9000))
    (world.folder / f"{OLD}.page.html.gz").write_bytes(bytes(100))


def small_package(profile=PROFILE, **more):
    code = random.Random(1).randbytes(9000)
    return package.make(board_build.Bundle(code, {"page.html.gz": b"page"}, **more), profile)


@functools.cache
def _shared_code():
    source = board_build.board_sources(PROFILE | {"images": []})
    real = {f"weighgate/{name}.py": source[f"weighgate/{name}.py"] for name in _REAL}
    return board_build.compile_all(real | _STAND_INS, None)


def version(name, at_start="pass", page_bytes=5000):
    """A firmware that can be updated. It says its name once it has started."""
    own = f"NAME = {name!r}\nPROFILE = {PROFILE!r}\ndef at_start(gateway):\n    {at_start}"
    noise = random.Random(name).randbytes
    page = {"page.html.gz": noise(page_bytes), "zh-CN.json.gz": noise(page_bytes // 2)}
    code = _shared_code() | board_build.compile_all({board_build.PROFILE: own}, None)
    return board_build.pack(code | page, code)


class OnTheNetwork:
    """A `RamBoard` that runs `old` and has the key. It is the sender's clock too."""

    def __init__(self, board, old):
        self.board, self.old, self.now_s = board, old, 0
        board.deploy(old)
        update_key.store(board.stop(), KEY)
        self.start()

    def start(self):
        self.starts = self.board.start_until_running()

    def _ask(self, method, *arguments):
        return self.board.call(f"sys.modules['gateway'].{method}", *arguments)

    def exchange(self, method, path, body, timeout_s=0):
        status, answer = self._ask("serve", method, path, base64.b64encode(body or b""))
        return status, base64.b64decode(answer)

    def monotonic(self):
        return self.now_s

    def sleep(self, seconds):
        self.now_s += seconds
        if self._ask("pass_seconds", int(seconds)):
            self.start()

    def update(self, bundle, exchange=None, key=KEY):
        sender = Sender(Client(exchange or self.exchange), key, clock=self)
        return sender.update(package.make(bundle, PROFILE))

    def leave_on_trial(self, bundle):
        def exchange(method, path, *more):
            if "confirm" in path:
                raise SystemExit  # the sender has gone
            return self.exchange(method, path, *more)

        with pytest.raises(SystemExit):
            self.update(bundle, exchange)

    def install_state(self):
        return json.loads(self.exchange("GET", "/api/update", None)[1])["install"]

    def names(self):
        return {name for name in self.board.call("os.listdir", "/") if name.startswith("weighgate")}

    def has_only(self, bundle):
        """It stops the board."""
        files, stopped = package.make(bundle, PROFILE).files, self.board.stop()
        names = set(self.board.call("os.listdir", "/")) - {"main.py", "versions.json", "data"}
        return names == set(files) and all(stopped.holds(f"/{it}", files[it]) for it in files)

    def leave_free(self, blocks):
        """Fills the flash with a log."""
        files = self.board.stop()
        files.put("/data/log", bytes((files.call("free_bytes") // 4096 - blocks) * 4088))
        self.start()
