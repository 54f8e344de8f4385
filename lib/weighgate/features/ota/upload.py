"""Takes a version's files while the gateway runs, in an order that power may fail at any point of.

Each file is written under one spare name, read back, and renamed if its hash is the signed one.
Then one rename of versions.json offers the version to main.py. Any failure removes what has come.
"""

import asyncio
import json
import os

from weighgate.compat import const, sleep_ms
from weighgate.errors import Refusal
from weighgate.features.ota import manifest as manifests
from weighgate.features.ota.flash import INCOMING, VersionFiles, stored_bytes
from weighgate.features.ota.signing import sign, verify
from weighgate.heap import require_room
from weighgate.storage import discard, on_writing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.ota.shapes import Entry, Needs
    from weighgate.serve.http.routing import Request

_KEY = "update"  # in the gateway's locks and jobs
_MANIFEST_BYTES = const(4096)
_HEAP_BYTES = const(6000)  # for the manifest, an open file, and a request beside them
_WRITE_BYTES = const(512)
_SILENCE_S = const(30)
_ENOSPC = const(28)


async def begin(gateway: "Needs", request: "Request") -> "dict[str, Any]":
    if request.content_length > _MANIFEST_BYTES:
        raise Refusal("too-large", "the body is over %d bytes" % _MANIFEST_BYTES, 413)
    require_room(_HEAP_BYTES)
    text = await request.stream.readexactly(request.content_length)
    challenge = verify(gateway, "install", text, request.args.get("signature", ""))
    manifest = manifests.read(gateway, text)
    _require_rest(gateway, request.path)
    upload = Upload(gateway, challenge)
    try:
        upload.wanted, upload.giving_way, upload.room_bytes = await upload.flash.plan(manifest)
        upload.bundle, upload.trial_s = manifest["bundle"], manifest["trial_s"]
        upload.lists_code = any(it[0].endswith(".mpy") for it in manifest["files"])
        answer: dict[str, Any] = {"upload": challenge, "wanted": [it[0] for it in upload.wanted]}
        if upload.giving_way:
            # Signed, or the sender would later sign whatever the network had given it as the page.
            manifest["bundle"], manifest["files"] = upload.flash.current, upload.giving_way
            undo = json.dumps(manifest)
            signature = sign(gateway, "undo", challenge, undo.encode())
            answer["undo"] = {"manifest": undo, "signature": signature}
        upload.flash.remove_others()
        gateway.jobs[_KEY] = upload
        asyncio.create_task(upload.end_when_silent())
    except BaseException as error:
        del gateway.locks[_KEY]
        raise _in_words(error)
    return answer


def _require_rest(gateway: "Needs", path: str) -> None:
    if gateway.guard:  # again: the body took time
        gateway.guard(path)
    if gateway.platform.install["on_trial"]:
        raise Refusal("busy", "another update is on trial: confirm it, or wait until it falls back")
    if _KEY in gateway.locks:
        message = "another update is under way: if its sender has gone, wait %d s"
        raise Refusal("busy", message % _SILENCE_S)
    _require_no_other_work(gateway)


def _require_no_other_work(gateway: "Needs") -> None:
    is_locked = any(key != _KEY for key in gateway.locks)
    if is_locked or "scan-task" in gateway.jobs or gateway.restart_at_ms is not None:
        raise Refusal("busy", "a restart would cut off other work: finish or cancel that first")


def _in_words(error: BaseException) -> BaseException:
    if isinstance(error, EOFError):
        return _cut_off()
    if isinstance(error, OSError):
        return Refusal("storage-failed", "the update could not be stored (%s)" % error, 507)
    return error


def _cut_off() -> Refusal:
    return Refusal("cut-off", "the upload was cut off, so the old version stays", 400)


class Upload:
    """Its lock keeps a filler from starting, and other work that a restart would cut off."""

    bundle: str
    trial_s: int
    lists_code: bool  # a sender that only tidies up after a fall-back lists none
    wanted: "list[Entry]"
    giving_way: "list[Entry]"
    room_bytes: int  # what may be written before more of the old page must go

    def __init__(self, gateway: "Needs", name: str) -> None:
        self.name = name
        self.flash = VersionFiles(gateway)
        self._gateway = gateway
        self._file: Any = None  # open until it is whole, so that a power cut frees its blocks
        self._at = self._silent_s = 0
        self._is_taking = self._is_over = False
        gateway.locks[_KEY] = _KEY

    async def take(self, request: "Request", name: str) -> None:
        """The next piece of the next file."""
        if self._is_taking:
            raise Refusal("busy", "another update is under way")
        self._is_taking = True
        try:
            wanted, size, digest = self.wanted[0] if self.wanted else ("", 0, "")
            is_next = name == wanted and request.args.get("at") == str(self._at)
            if not is_next or self._at + request.content_length > size:
                raise _cut_off()
            while chunk := await self._read(request):
                self._write(chunk)
                await sleep_ms(0)
            if self._at == size:
                self._close()
                if await self.flash.digest(INCOMING) != digest:
                    raise Refusal("damaged", "%s arrived damaged, and was not kept" % name, 422)
                self._keep(name)
        except BaseException as error:  # a connection that is out of time is cancelled
            self.cancel()
            raise _in_words(error)
        finally:
            self._is_taking = False

    async def _read(self, request: "Request") -> bytes:
        try:
            chunk = await request.stream.read(_WRITE_BYTES)
        except OSError:
            raise EOFError
        if self._is_over:
            raise EOFError
        self._silent_s = 0
        return chunk

    def _write(self, chunk: bytes) -> None:
        self._at += len(chunk)
        # As late as can be, so that most uploads that are cut off have cost nothing.
        while self.giving_way and stored_bytes((self._at,)) > self.room_bytes:
            name, size, _ = self.giving_way.pop(0)
            discard(self.flash.root + name)
            self.room_bytes += stored_bytes((size,))
        on_writing[0](1)
        try:
            self._file = self._file or open(self.flash.root + INCOMING, "wb")
            if self._file.write(chunk) != len(chunk):
                raise OSError(_ENOSPC)
        finally:
            on_writing[0](-1)

    def _close(self) -> None:
        file, self._file = self._file, None
        on_writing[0](1)
        try:
            if file:
                file.close()
        finally:
            on_writing[0](-1)

    def _keep(self, name: str) -> None:
        if self._is_over:
            raise EOFError
        on_writing[0](1)
        try:
            os.rename(self.flash.root + INCOMING, self.flash.root + name)
        finally:
            on_writing[0](-1)
        self.wanted.pop(0)
        self._at = 0

    def install(self) -> bool:
        """True if the gateway now restarts; the version that runs can only have lacked its page."""
        gateway, is_new = self._gateway, self.bundle != self.flash.current
        try:
            if self.wanted:
                raise _cut_off()
            if is_new:
                _require_no_other_work(gateway)  # such as a calibration that has begun since
                terms = {"within_s": self.trial_s, "had_site": not gateway.store.problem}
                self.flash.save_state({"trial": self.bundle, "installed_by": "ota", "terms": terms})
                gateway.restart_soon()
            elif self.lists_code and gateway.platform.install["failed"]:
                self.flash.save_state()  # the user has settled for the version that runs
                gateway.platform.install["failed"] = None
        except Exception as error:
            self.cancel()
            raise _in_words(error)
        self._end()
        return is_new

    def cancel(self) -> None:
        if not self._is_over:
            self._end()
            for step in (self._close, self.flash.remove_others):
                try:
                    step()
                except (OSError, ValueError) as error:  # the next update tries again
                    self._gateway.errors.note(_KEY, error)

    def _end(self) -> None:
        self._is_over = True
        del self._gateway.locks[_KEY], self._gateway.jobs[_KEY]

    async def end_when_silent(self) -> None:
        while not self._is_over:
            await sleep_ms(1000)
            self._silent_s += not self._is_taking  # a request has time limits of its own
            if self._silent_s > _SILENCE_S and not self._is_over:
                self.cancel()
                self._gateway.errors.note(_KEY, _cut_off().message)
