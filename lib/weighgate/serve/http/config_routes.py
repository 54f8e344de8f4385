"""/api/config: download, check and save the configuration, also when the stored one is broken."""

import os

from weighgate import storage, units
from weighgate.compat import const, sleep_ms
from weighgate.config import WAITING, limits
from weighgate.config.parts import forget, forget_all, part
from weighgate.config.problems import ConfigError
from weighgate.errors import Refusal
from weighgate.heap import collect_often, has_room, require_room
from weighgate.ondemand import load, unload
from weighgate.serve.http.replies import JSON_HEADERS, Response, reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from weighgate.interfaces import Editing
    from weighgate.serve.http.routing import Request, Router

    class Needs(Editing, Protocol):
        secrets: dict[str, Any]
        restart_at_ms: int | None

        async def authorize(self, request: Request) -> None: ...

        def restart_soon(self) -> None: ...


_FACTS, _FEATURES = "weighgate.families.table", "weighgate.features.table"
_UPLOADING = "config-upload"  # a key of `gateway.locks`
_SAVED = "saved"  # see `state.copies`
# What a check takes of the heap. An RP2040 may try with the least that can do. An ESP32 that runs
# out takes the network's memory, so it wants the most that has been seen.
_LEAST_CODE_BYTES = const(18_000)
_MOST_CODE_BYTES = const(32_000)
_TABLES_BYTES = const(18_000)  # several times their files, which is all that an import counts
_BYTES_A_KEY = const(22)
_BLANK = b'{\n  "version": 1,\n  "http": {}\n}\n'

_NO_HTTP = 'there is no "http" section, so after the restart only USB reaches the gateway'
_NO_TOKEN = "there is no token, so after the restart nothing can be changed over the network"
_UNCHECKED = (
    "it is too large to check while the gateway runs; on saving, it is checked during the restart,"
    " and if it has problems the old one stays and the status lists them"
)


def mount(app: "Router", gateway: "Needs") -> None:
    @app.get("/api/config")
    async def download(request: "Request") -> Response:
        await gateway.authorize(request)
        try:
            # Once the answer has begun, it is too late to report a syntax error.
            for _ in part("pieces").read_pieces(gateway.config_path):
                await sleep_ms(0)
        except OSError:
            return Response(_BLANK, 200, JSON_HEADERS)
        except ConfigError as error:
            raise _refusal("unreadable-config", error, 409)
        amend = part("secrets").mask
        if request.args.get("uids") and not gateway.store.problem:
            amend = load("weighgate.state.live").adding_uids(gateway, amend)
        text = part("writer").rewritten(gateway.config_path, amend)
        return Response(text, 200, JSON_HEADERS)

    @app.post("/api/config/check")
    async def check(request: "Request") -> Response:
        try:
            checked, warnings = await _upload(request, gateway, save=False)
        except ConfigError as error:
            return reply({"checked": True, "problems": error.problems, "warnings": []})
        return reply({"checked": checked, "problems": [], "warnings": warnings})

    @app.route("/api/config", ("PUT",))
    def put(request: "Request") -> "Any":
        return save(request, gateway)

    @app.get("/api/config/choices")
    async def choices(request: "Request") -> Response:
        require_room(_TABLES_BYTES)
        answer = reply(_choices(gateway))
        # The page downloads the configuration next, which needs their room.
        unload(lambda name: name in (_FACTS, _FEATURES) or name.endswith(".facts"))
        return answer


def _choices(gateway: "Needs") -> "dict[str, Any]":
    board, features = gateway.platform.board, load(_FEATURES).FEATURES
    table = load(_FACTS)
    return {
        "board": board["name"] if board else None,
        "ports": sorted(gateway.config["ports"]),
        "models": [_describe_model(model) for model in table.MODELS + table.INSTRUMENTS],
        "units": units.NAMES,
        "relays": sorted((board or {}).get("relays", {}).get("pins", ())),
        "inputs": sorted((board or {}).get("inputs", {}).get("pins", ())),
        "lacks": {it.name: it.title for it in features if it.is_left_out(board)},
        "no_room_for": (board or {}).get("no_room_for", "").split(),
        "limits": {it.section: it.most for it in features if it.most}
        | {
            "modules": limits.MODULES,
            "scales": limits.SCALES,
            "name_chars": limits.NAME_CHARS,
            "file_bytes": limits.FILE_BYTES,
        },
    }


async def save(request: "Request", gateway: "Needs") -> Response:
    try:
        checked, warnings = await _upload(request, gateway, save=True)
    except ConfigError as error:
        if gateway.restart_at_ms is None:  # or a later edit by hand would pass for this one
            storage.discard(gateway.store.path(_SAVED))
        raise _refusal("bad-config", error, 400)
    gateway.restart_soon()
    answer = {"checked": checked, "restarting": True, "warnings": warnings}
    return reply(answer, 200 if checked else 202)


async def _upload(request: "Request", gateway: "Needs", save: bool) -> "tuple[bool, list[str]]":
    """Whether it could be checked now, and what the user should know."""
    if _UPLOADING in gateway.locks:
        raise Refusal("upload-running", "another upload is under way; try again in a moment")
    gateway.locks[_UPLOADING] = "upload"
    path = gateway.config_path + ".upload"
    was_often = collect_often(True)  # or what the check keeps leaves no hole for an import
    try:
        keys = 0
        with open(path, "wb") as file:
            while chunk := await request.stream.read(limits.CHUNK_BYTES):
                file.write(chunk)
                keys += chunk.count(b":")
        if save:
            storage.write_atomic(gateway.store.path(_SAVED), b"")
        try:
            if _may_fit(keys, gateway.platform.name):
                return True, await _take(path, gateway, save)
        except MemoryError:
            forget_all()
        if save:
            os.rename(path, gateway.config_path + WAITING)
        return False, [_UNCHECKED]
    except OSError as error:
        message = "it could not be stored (%s), so the old one stays; is the disk full?" % error
        raise Refusal("storage-failed", message, 507)
    finally:
        collect_often(was_often)
        del gateway.locks[_UPLOADING]
        storage.discard(path)
        forget_all()


def _may_fit(keys: int, chip: str) -> bool:
    """Running out of memory is survived too, but only after seconds of collecting garbage."""
    forget_all()
    code_bytes = _MOST_CODE_BYTES if chip == "esp32" else _LEAST_CODE_BYTES
    return has_room(code_bytes + _BYTES_A_KEY * keys)


async def _take(path: str, gateway: "Needs", save: bool) -> "list[str]":
    http, warnings = None, []

    def review(config: "Any") -> None:
        warnings.extend(part("warnings").warnings(config, gateway.platform.board))
        forget("warnings")
        warnings.extend(load("weighgate.state.adopting").foresee(gateway.store, config, path))
        unload(lambda name: name.startswith("weighgate.state."))

    board = gateway.platform.board
    for outcome in part("upload").steps(path, gateway.config_path, board, save, review):
        http = outcome
        await sleep_ms(0)
    if http is None:
        return warnings + [_NO_HTTP]
    return warnings + ([] if http.get("token") or gateway.secrets.get("token") else [_NO_TOKEN])


def _refusal(code: str, error: ConfigError, status: int) -> Refusal:
    refusal = Refusal(code, str(error), status)
    refusal.details = {"problems": error.problems}
    return refusal


def _describe_model(model: str) -> "dict[str, Any]":
    family = load(_FACTS).facts(model)
    return {
        "model": model,
        "title": family.TITLE,
        "channels": family.CHANNELS,
        "own_unit": family.OWN_UNIT,
        "bauds": family.BAUDS,
        "factory_baud": family.FACTORY_BAUD,
        "options": family.OPTIONS,
        "streams": family.STREAMS,
        "pauses_port": family.PAUSES_PORT,
        "protocols": [
            {"protocol": each, "formats": family.FORMATS[each], "addresses": family.ADDRESSES[each]}
            for each in family.PROTOCOLS
        ],
    }
