"""The versions' files, which lie beside the configuration, and the room for another."""

import hashlib
import json
import os
from binascii import hexlify

from weighgate.compat import const, sleep_ms
from weighgate.errors import Refusal
from weighgate.features.ota.manifest import is_bundles
from weighgate.storage import discard, write_atomic

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from weighgate.features.ota.shapes import Entry, Manifest, Needs

INCOMING = "incoming.tmp"
_STATE = "versions.json"
_BLOCK_BYTES = const(4096)
_SPARE_BYTES = const(24_576)  # for the small files, and littlefs's own copies
_READ_BYTES = const(1024)


def stored_bytes(sizes: "Iterable[int]") -> int:
    """littlefs gives a file whole blocks, and links them with 8 bytes of each, on average."""
    return sum(-(-size // (_BLOCK_BYTES - 8)) for size in sizes) * _BLOCK_BYTES


class VersionFiles:
    def __init__(self, gateway: "Needs") -> None:
        self.root = gateway.config_path[: -len("config.json")]
        self.current: str = gateway.platform.install["bundle"]

    def sizes(self) -> "dict[str, int]":
        names = [it for it in os.listdir(self.root) if is_bundles(it) or it == INCOMING]
        return {name: os.stat(self.root + name)[6] for name in names}

    async def digest(self, name: str) -> str:
        digest = hashlib.sha256()
        with open(self.root + name, "rb") as file:
            while chunk := file.read(_READ_BYTES):
                digest.update(chunk)
                await sleep_ms(0)
        return hexlify(digest.digest()).decode()

    async def plan(self, manifest: "Manifest") -> "tuple[list[Entry], list[Entry], int]":
        """The files to take now; those of the old page that must give way; the room until then.

        Where two whole versions do not fit, the new page is taken after the trial.
        """
        sizes, disk = self.sizes(), os.statvfs(self.root)
        own = {name: sizes.pop(name) for name in list(sizes) if name.startswith(self.current)}
        room = disk[1] * disk[4] + stored_bytes(sizes.values()) - _SPARE_BYTES
        is_new = manifest["bundle"] != self.current
        if is_new and [it[0] for it in manifest["files"][:1]] != [manifest["bundle"] + ".mpy"]:
            raise Refusal("bad-package", "this is not an update that this version can read", 422)
        wanted = []
        for entry in manifest["files"]:
            name = entry[0]
            if name not in own or not name.endswith(".mpy") and await self.digest(name) != entry[2]:
                wanted.append(entry)
        lacking = stored_bytes(entry[1] for entry in wanted) - room
        if lacking <= 0 or not wanted:
            return wanted, [], room
        giving_way: list[Entry] = []
        if is_new:
            short = stored_bytes((wanted[0][1],)) - room
            for size, name in sorted((own[name], name) for name in own):  # a language goes first
                if short > 0 and not name.endswith(".mpy"):
                    giving_way.append((name, size, await self.digest(name)))
                    short -= stored_bytes((size,))
            lacking = max(short, lacking - stored_bytes(own.values()))
        if lacking > 0:
            message = "the flash is %d KB short for this update; lower the log's capacity"
            raise Refusal("no-flash", message % (lacking // 1024), 507)
        return wanted[:1], giving_way, room

    def remove_others(self) -> None:
        """All but the version that runs."""
        with open(self.root + _STATE) as file:
            is_offered = "trial" in json.load(file)
        if is_offered:
            self.save_state()  # first, so that no trial's code is ever missing
        for name in self.sizes():
            if not name.startswith(self.current):
                discard(self.root + name)

    def save_state(self, more: "Any" = ()) -> None:
        """For main.py."""
        state = {"version": 1, "current": self.current}
        state.update(more)
        write_atomic(self.root + _STATE, json.dumps(state).encode())
