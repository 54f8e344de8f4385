"""For making a map: the named ones, and a trial of any against a transmitter on the wire."""

from weighgate.compat import const
from weighgate.heap import has_room
from weighgate.ondemand import load, unload
from weighgate.serve.http.replies import reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.needs import Wired
    from weighgate.serve.http.replies import Response
    from weighgate.serve.http.routing import Request, Router

_PART_BYTES = const(30_000)


def mount(app: "Router", gateway: "Wired") -> None:
    @app.get("/api/instruments/modbus/maps")
    async def maps(request: "Request") -> "Response":
        return reply({"maps": load("weighgate.families.modbus.config.named").MAPS})

    @app.post("/api/instruments/modbus/trial")
    async def trial(request: "Request") -> "Response":
        wishes = await load("weighgate.serve.http.bodies").read_json(request)
        facts = load("weighgate.families.modbus.facts").FACTS
        bauds, formats, facts = facts.BAUDS, facts.FORMATS["modbus-rtu"], None
        _make_room(
            (
                "modbus.trial",
                ".bodies",
                ".facts",
                "families.table",
                "features.table",
                ".token_check",
            )
        )
        asked = load("weighgate.families.modbus.config.wishes").read(wishes, bauds, formats)
        _make_room((".config",))
        return reply(await load("weighgate.families.modbus.trial").run(gateway.site, asked))


def _make_room(words: "tuple[str, ...]") -> None:
    """A plain ESP32 cannot hold the code that checks a map beside the code that reads by it."""
    if not has_room(_PART_BYTES):
        unload(lambda name: name.startswith("weighgate.") and any(it in name for it in words))
