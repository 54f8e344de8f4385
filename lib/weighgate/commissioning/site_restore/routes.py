"""/api/backup and /api/restore."""

import os

from weighgate.commissioning.parts import Part
from weighgate.commissioning.site_restore.files import PARTS, line_of, report, write_report
from weighgate.compat import const, sleep_ms
from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.scales.decimal_text import to_text
from weighgate.serve.http.replies import JSON_HEADERS, Response, dumps, reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from weighgate.commissioning.site_restore.job import Needs
    from weighgate.serve.http.routing import Request, Router

_KEY = "restore"
_UPLOAD = "restore upload"  # in the gateway's jobs: the number of the one that may go on
_LOOK_MS = const(100)


def mount(app: "Router", gateway: "Needs") -> None:
    store = gateway.store

    @app.get("/api/backup")
    async def shares(request: "Request") -> Response:
        return Response(_shares(gateway), 200, JSON_HEADERS)

    @app.route("/api/restore", ("GET", "DELETE"))
    async def progress(request: "Request") -> Response:
        job = gateway.jobs.get(_KEY)
        if job and request.method == "DELETE":
            job.outcome = "given-up"
            while _KEY in gateway.locks:
                await sleep_ms(_LOOK_MS)
        return Response(_progress(gateway), 200, JSON_HEADERS)

    @app.post("/api/restore/parts")
    async def add(request: "Request") -> Response:
        with Part("weighgate.serve.http.bodies") as bodies:
            body = await bodies.read_json(request)
        is_first = "upload" not in request.args
        _admit(gateway, request, is_first)
        # Whatever goes wrong from here on, this upload cannot begin a restore.
        upload = gateway.jobs.pop(_UPLOAD, None)
        if PARTS in gateway.spent_files:
            gateway.spent_files.remove(PARTS)
        try:
            with open(store.path(PARTS), "wb" if is_first else "ab") as file:
                for kind, given in body.items():
                    if not isinstance(given, (dict, list)):
                        raise Refusal("bad-backup", "this backup is damaged", 422)
                    for key in sorted(given, key=str):  # a chip would shuffle pieces
                        value = given[key] if isinstance(given, dict) else 1
                        if kind == "modules" and not isinstance(value, dict):
                            raise Refusal("bad-backup", "this backup is damaged", 422)
                        line = line_of(kind, key, value)
                        if file.write(line) != len(line):
                            raise OSError(28)
        except OSError as error:
            raise _not_saved(error)
        upload = int.from_bytes(os.urandom(3), "big") if is_first else upload
        gateway.jobs[_UPLOAD] = upload
        return reply({"upload": upload})

    @app.post("/api/restore")
    async def begin(request: "Request") -> Response:
        _admit(gateway, request, False)
        gateway.locks[_KEY] = _KEY
        try:
            write_report(store, "failed")  # unless the job says better
            crc = load("weighgate.state.copies").checksum(store.path(PARTS))
            stream: Any = _Marked(request.stream, crc)
            request.stream = stream
            return await load("weighgate.serve.http.config_routes").save(request, gateway)
        except BaseException as error:
            del gateway.locks[_KEY]
            raise _not_saved(error) if isinstance(error, OSError) else error


def guard(gateway: "Needs", path: str) -> None:
    """For each change while a restore is unfinished: none may undo it, or serve a scale early."""
    words, job = path.split("/")[2:] + ["", ""], gateway.jobs.get(_KEY)
    is_left = words[0] == "scales" and (
        not job or words[1].lstrip("0") in [str(it) for it in job.state["scales"]]
    )
    if is_left or words[:2] == ["config", ""]:
        raise _busy()


def _busy() -> Refusal:
    return Refusal("restoring", "a restore is unfinished: let it finish, or give it up")


def _not_saved(error: OSError) -> Refusal:
    return Refusal("storage", "it could not be saved, so nothing changed: %s" % error, 507)


def _admit(gateway: "Needs", request: "Request", is_first: bool) -> None:
    if _KEY in gateway.locks:
        raise _busy()
    if not is_first and request.args.get("upload") != str(gateway.jobs.get(_UPLOAD, "/")):
        raise Refusal("upload-lost", "that upload was cut off, or another has begun: start again")


class _Marked:
    """The configuration, with the mark that `state.adopting` looks for as its first key."""

    def __init__(self, stream: "Any", crc: int) -> None:
        self._stream, self._mark = stream, ('{"_restore": "%d",' % crc).encode()

    async def read(self, count: int) -> bytes:
        chunk = await self._stream.read(count)
        if self._mark and b"{" in chunk:
            chunk, self._mark = chunk.replace(b"{", self._mark, 1), b""
        return chunk


def _progress(gateway: "Needs") -> "Iterator[str]":
    job, texts = gateway.jobs.get(_KEY), report(gateway.store)
    outcome = next(texts)
    found = {"state": "running" if _KEY in gateway.locks else outcome, "problem": None}
    yield dumps(job.status()[_KEY] if job else found)[:-1] + ',"notes":['
    for index, note in enumerate(texts):
        yield "," * bool(index) + dumps(note)
    yield "]}"


def _shares(gateway: "Needs") -> "Iterator[str]":
    scales = gateway.site.scales
    yield '{"in_doubt":' + dumps([scale.id for scale in scales if scale.doubt])
    features = load("weighgate.features.table").having("backup", gateway.platform.board)
    for name, share in [("tares", _tare)] + [(it.name, it.load("backup").share) for it in features]:
        yield ',"%s":{' % name
        comma = ""
        for scale in scales:
            found = share(gateway, scale) or ()
            is_whole = isinstance(found, dict)  # else it yields pieces: ID.00, ID.01 and so on
            for at, value in enumerate([found] if is_whole else found):
                piece = "" if is_whole else ".%02d" % at
                yield '%s"%d%s":%s' % (comma, scale.id, piece, dumps(value))
                comma = ","
        yield "}"
    yield "}"


def _tare(gateway: "Needs", scale: "Any") -> "Any":
    with gateway.site.pump:
        if scale.quality() != "ok" and not scale.tare:
            return None
        entry = {"tare": to_text(scale.tare, scale.decimals()), "unit": scale.unit()}
        if scale.members:
            entry["own"] = to_text(scale.held_tare, scale.decimals())
        return entry
