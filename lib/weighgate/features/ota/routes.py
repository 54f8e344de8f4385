"""/api/update. What does the work is loaded only for a board that has a key."""

from weighgate.compat import const, sleep_ms
from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.serve.http.replies import reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from weighgate.features.ota.shapes import Needs
    from weighgate.serve.http.routing import Answer, Request, Router

_PATH = "/api/update"
_SIGNING = "weighgate.features.ota.signing"
_CHUNK_BYTES = const(1024)


def mount(app: "Router", gateway: "Needs") -> None:
    @app.get(_PATH)
    async def describe(request: "Request") -> "Answer":
        problem = None
        try:
            load(_SIGNING).read_key(gateway)
        except Refusal as refusal:
            problem = refusal.message
        return reply(
            {
                "on": problem is None,
                "problem": problem,
                "id": gateway.platform.unique_id(),
                "profile": gateway.platform.board,
                "install": getattr(gateway.platform, "install", None),
                "restarting": gateway.restart_at_ms is not None,
            }
        )

    @app.post(_PATH + "/challenge")
    async def challenge(request: "Request") -> "Answer":
        return reply({"challenge": load(_SIGNING).new_challenge(gateway)})

    @app.post(_PATH)
    async def begin(request: "Request") -> "Answer":
        load(_SIGNING).read_key(gateway)
        return reply(await load("weighgate.features.ota.upload").begin(gateway, request))

    @app.get(_PATH + "/files/<name>")
    async def page_file(request: "Request", name: str) -> "Answer":
        """As it is stored, so that it can be put back."""
        upload: Any = gateway.jobs.get("update")
        for each, size, _ in upload.giving_way if upload else ():
            if each == name:
                headers = {"Content-Type": "application/octet-stream", "Content-Length": str(size)}
                return _chunks(upload.flash.root + name), 200, headers
        raise Refusal("not-found", "no update is about to remove that file", 404)

    @app.route(_PATH + "/files/<name>", ("PUT",))
    async def piece(request: "Request", name: str) -> "Answer":
        await _upload(gateway, request).take(request, name)
        return reply({})

    @app.post(_PATH + "/install")
    async def install(request: "Request") -> "Answer":
        return reply({"restarting": _upload(gateway, request).install()})

    @app.route(_PATH, ("DELETE",))
    async def cancel(request: "Request") -> "Answer":
        _upload(gateway, request).cancel()
        return reply({})

    @app.post(_PATH + "/confirm")
    async def confirm(request: "Request") -> "Answer":
        """It is signed too, which shows that the new version can be updated in its turn."""
        signing = load(_SIGNING)
        signing.read_key(gateway)
        install = gateway.platform.install
        signature = request.args.get("signature", "")
        signing.verify(gateway, "confirm", install["bundle"].encode(), signature)
        while install["on_trial"]:  # the trial's own time limit ends this
            if gateway.restart_at_ms is not None:
                raise Refusal("restart-pending", "the gateway is about to restart")
            trial = gateway.jobs.get("update-trial")
            if trial and trial.is_healthy:
                trial.confirm()
            await sleep_ms(100)
        return reply({})


def _upload(gateway: "Needs", request: "Request") -> "Any":
    upload = gateway.jobs.get("update")
    if not upload or upload.name != request.args.get("upload"):
        raise Refusal("cut-off", "the upload was cut off, so the old version stays", 400)
    return upload


def _chunks(path: str) -> "Iterator[bytes]":
    with open(path, "rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            yield chunk
