"""Renaming a scale, in the stored configuration and in the running site. It needs no restart."""

from weighgate.config import limits
from weighgate.config.parts import forget_all, part
from weighgate.config.problems import ConfigError
from weighgate.errors import Refusal
from weighgate.serve.http.bodies import read_json
from weighgate.serve.http.reading_routes import scale_json
from weighgate.serve.http.replies import JSON_HEADERS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from weighgate.needs import Configured, Wired
    from weighgate.serve.http.routing import Answer, Request, Router

    class Needs(Wired, Configured, Protocol): ...


def mount(app: "Router", gateway: "Needs") -> None:
    @app.route("/api/scales/<int:scale_id>/name", ("PUT",))
    async def rename(request: "Request", scale_id: int) -> "Answer":
        scale = gateway.site.scales.find(scale_id)
        name = _checked((await read_json(request)).get("name"))
        try:
            _store(gateway.config_path, scale_id, name)
        except ConfigError as error:
            raise Refusal("unreadable-config", "it was not renamed: %s" % error)
        except OSError as error:
            raise Refusal("storage-failed", "the name could not be stored: %s" % error, 507)
        finally:
            forget_all()
        scale.name = name
        return scale_json(gateway.site, scale), 200, JSON_HEADERS


def _checked(given: object) -> str:
    name = given.strip() if isinstance(given, str) else ""
    # Half of a surrogate pair would make the stored file unreadable.
    is_odd = any(char < " " or 0xD800 <= ord(char) < 0xE000 for char in name)
    if is_odd or not 0 < len(name) <= limits.NAME_CHARS:
        words = "name: use 1 to %d characters, with no tab or line break" % limits.NAME_CHARS
        raise Refusal("bad-value", words, 422)
    return name


def _store(path: str, scale_id: int, name: str) -> None:
    from weighgate.config.section import to_whole

    renamed = []

    def amend(piece: dict) -> None:
        entry = piece.get("scales")
        if isinstance(entry, dict) and to_whole(entry.get("id")) == scale_id:
            entry["name"] = name
            renamed.append(scale_id)

    part("writer").rewrite(path, path, amend)
    if not renamed:
        raise ConfigError(["the stored configuration has no scale %d" % scale_id])
