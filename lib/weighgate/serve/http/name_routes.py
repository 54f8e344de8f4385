"""Renaming a scale, in the stored configuration and in the running site. It needs no restart."""

from weighgate.config.limits import NAME_CHARS
from weighgate.errors import Refusal
from weighgate.serve.http.bodies import read_json
from weighgate.serve.http.reading_routes import scale_json
from weighgate.serve.http.replies import JSON_HEADERS
from weighgate.splice import set_values
from weighgate.state import live

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from weighgate.interfaces import Editing
    from weighgate.needs import Wired
    from weighgate.serve.http.routing import Answer, Request, Router

    class Needs(Wired, Editing, Protocol): ...


def mount(app: "Router", gateway: "Needs") -> None:
    @app.route("/api/scales/<int:scale_id>/name", ("PUT",))
    async def rename(request: "Request", scale_id: int) -> "Answer":
        scale = gateway.site.scales.find(scale_id)
        name = _checked((await read_json(request)).get("name"))
        path = live.begin(gateway)
        set_values(path, "scales", scale_id, {"name": _quoted(name)})
        live.finish(gateway, path)
        scale.name = name
        return scale_json(gateway.site, scale), 200, JSON_HEADERS


def _checked(given: object) -> str:
    name = given.strip() if isinstance(given, str) else ""
    # Half of a surrogate pair would make the stored file unreadable.
    is_odd = any(char < " " or 0xD800 <= ord(char) < 0xE000 for char in name)
    if is_odd or not 0 < len(name) <= NAME_CHARS:
        words = "name: use 1 to %d characters, with no tab or line break" % NAME_CHARS
        raise Refusal("bad-value", words, 422)
    return name


def _quoted(name: str) -> str:
    """CPython's json would turn 料仓 into escapes."""
    return '"%s"' % name.replace("\\", "\\\\").replace('"', '\\"')
