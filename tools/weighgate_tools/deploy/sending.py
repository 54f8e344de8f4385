"""The sender's side of an update over the network. docs/network-updates.md has the exchange."""

import hashlib
import hmac
import json
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from weighgate_tools.client import Client, Refused, Unreachable
from weighgate_tools.deploy.board import Progress
from weighgate_tools.deploy.package import Package
from weighgate_tools.errors import UserError
from weighgate_tools.live_view import printable

PATH = "/api/update"
_PIECE_BYTES = 16_384  # a board allows a body 15 s
_LOOK_S = 0.5
_GLANCE_S = 5
_RESTARTS_S = 90  # beyond the trial: for two starts that hang, and the old version's
_BUSY_TRIES = 8
_NO_PAGE = "It weighs as usual, but lacks its page, or a language, until you deploy again"


def signature(key: str, purpose: str, gateway_id: str, challenge: str, subject: bytes) -> str:
    digest = hashlib.sha256(subject).hexdigest()
    message = ":".join(("weighgate-update-1", purpose, gateway_id, challenge, digest))
    return hmac.new(key.encode(), message.encode(), "sha256").hexdigest()


def _require_no_typing_error(refusal: Refused) -> None:
    if refusal.code == "wrong-key" or refusal.status == 401:
        cause = "wrong key" if refusal.code == "wrong-key" else str(refusal)
        raise UserError(f"{cause}. The new version is still on trial: try again before that ends")


class Sender:
    """`clock` has `monotonic` and `sleep`: an emulated board has its own time."""

    def __init__(
        self,
        gateway: Client,
        key: str,
        make_bar: Callable[[], Progress] = lambda: lambda done, total: None,
        clock: Any = time,
    ) -> None:
        self._gateway, self._key, self._make_bar, self._clock = gateway, key, make_bar, clock
        state = self._ask("GET", PATH)
        self._id, self._before = state["id"], state["install"]
        self._has_restarted = False
        self._old_page: Package | None = None  # as much of it as gives way

    def update(self, package: Package) -> bool:
        """False if the gateway runs that version already."""
        # An earlier sender may have left just this version on trial.
        waits = self._before["on_trial"] and self._before["bundle"] == package.described["bundle"]
        try:
            self._has_restarted = not waits and self._send(package)
            if self._has_restarted:
                print("Verified by SHA-256. Restarting", flush=True)
            if is_new := waits or self._has_restarted:
                self._see_through_trial(package.described)
        except (UserError, KeyboardInterrupt):
            self._tidy_up(package)
            raise
        try:
            if is_new:
                self._send(package)  # now there is room for whatever of the page had none
        except UserError as error:
            raise UserError(f"the new version runs, but {error}. {_NO_PAGE}") from error
        return is_new

    def _send(self, package: Package) -> bool:
        """Whether the gateway restarts."""
        begun = self._signed(PATH, "install", package.manifest, package.manifest)
        upload = f"upload={begun['upload']}"
        try:
            if "undo" in begun:
                self._old_page = self._fetch_old_page(begun)
            self._send_files({name: package.files[name] for name in begun["wanted"]}, upload)
        except (UserError, KeyboardInterrupt) as error:
            with suppress(UserError):  # else it ends by itself
                self._ask("DELETE", f"{PATH}?{upload}")
            if isinstance(error, Unreachable):
                words = f"the upload was cut off, so the old version stays: {error}"
                raise UserError(words) from error
            raise
        try:
            return bool(self._ask("POST", f"{PATH}/install?{upload}")["restarting"])
        except Unreachable:  # only the answer may be lost; what runs next will tell
            return True

    def _send_files(self, files: dict[str, bytes], upload: str) -> None:
        done, total, show = 0, sum(map(len, files.values())), self._make_bar()
        for name, content in files.items():
            for at in range(0, len(content), _PIECE_BYTES):
                piece = content[at : at + _PIECE_BYTES]
                self._ask("PUT", f"{PATH}/files/{name}?{upload}&at={at}", piece)
                show(done := done + len(piece), total)

    def _fetch_old_page(self, begun: dict[str, Any]) -> Package:
        manifest = begun["undo"]["manifest"].encode()
        expected = signature(self._key, "undo", self._id, begun["upload"], manifest)
        if begun["undo"]["signature"] != expected:
            raise UserError("the answer is not signed with this update key")
        files = {}
        for name, _, digest in json.loads(manifest)["files"]:
            files[name] = self._gateway.request_bytes("GET", f"{PATH}/files/{name}")
            if hashlib.sha256(files[name]).hexdigest() != digest:
                raise UserError(f"the copy of {name} arrived damaged, so nothing was changed")
        return Package(manifest, files)

    def _tidy_up(self, failed: Package) -> None:
        """Sending the version that runs removes any other, and puts its page back."""
        old_page, self._old_page = self._old_page, None
        if not (old_page or self._has_restarted):
            return
        nothing: dict[str, Any] = failed.described | {"bundle": self._before["bundle"], "files": []}
        try:
            if self._glance()["install"]["bundle"] == self._before["bundle"]:
                self._send(old_page or Package(json.dumps(nothing).encode(), {}))
        except UserError:
            if old_page:
                print("If it now lacks its page, or a language, deploy again.")

    def _see_through_trial(self, manifest: dict[str, Any]) -> None:
        patience_s = manifest["trial_s"] + _RESTARTS_S
        deadline_s = self._clock.monotonic() + patience_s
        trouble = "it did not answer"
        while self._clock.monotonic() < deadline_s:
            self._clock.sleep(_LOOK_S)
            try:
                state = self._glance()
                install = state["install"]
                if state["restarting"]:
                    continue
                if install["bundle"] == manifest["bundle"]:
                    self._signed(f"{PATH}/confirm", "confirm", manifest["bundle"].encode())
                    return
            except (Unreachable, Refused) as error:
                # A sender that has installed it has shown that its key and token are right.
                if isinstance(error, Refused) and not self._has_restarted:
                    _require_no_typing_error(error)
                trouble = str(error)
                continue
            reason = install["failed"]["reason"] if install["failed"] else "it was never started"
            raise UserError(printable(f"the new version failed, so the old one runs: {reason}"))
        raise UserError(
            f"the gateway is not back after {patience_s} s ({trouble}). It goes back to the old"
            " version by itself; `weighgate find` shows whether it has another address"
        )

    def _glance(self) -> Any:
        usual_s, self._gateway.timeout_s = self._gateway.timeout_s, _GLANCE_S
        try:
            return self._gateway.request("GET", PATH)
        finally:
            self._gateway.timeout_s = usual_s

    def _signed(self, path: str, purpose: str, subject: bytes, body: bytes | None = None) -> Any:
        challenge = self._ask("POST", f"{PATH}/challenge")["challenge"]
        signed = signature(self._key, purpose, self._id, challenge, subject)
        return self._ask("POST", f"{path}?signature={signed}", body)

    def _ask(self, method: str, path: str, body: bytes | None = None) -> Any:
        for _ in range(_BUSY_TRIES - 1):
            try:
                return self._gateway.request(method, path, body)
            except Refused as refusal:
                if (refusal.status, refusal.code) != (503, "busy"):  # then it has read nothing
                    raise
            self._clock.sleep(_LOOK_S)
        return self._gateway.request(method, path, body)
