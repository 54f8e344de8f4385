"""One module's actions, backup and line settings. Each route loads what it needs."""

from weighgate.commissioning.basics import open_link
from weighgate.commissioning.parameters.rows import CALIBRATES, CONFIRMED
from weighgate.commissioning.parts import Part
from weighgate.compat import const, sleep_ms
from weighgate.ondemand import load
from weighgate.scales.decimal_text import Exact
from weighgate.serve.http.replies import dumps, list_reply, reply
from weighgate.serve.http.routing import unquote
from weighgate.shallow import shallow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.link import Link
    from weighgate.interfaces import Busy
    from weighgate.needs import Maintaining
    from weighgate.polling.module import Module
    from weighgate.serve.http.replies import Response
    from weighgate.serve.http.routing import Request, Router

_READING = "weighgate.commissioning.parameters.reading"
_LOOK_MS = const(50)


def mount(app: "Router", gateway: "Maintaining") -> None:
    def module_of(name: str) -> "Module":
        return gateway.site.module(unquote(name))

    def link_of(request: "Request", name: str) -> "Link":
        return open_link(module_of(name), request.args.get("channel", 1))

    @app.get("/api/modules/<name>/actions")
    async def actions(request: "Request", name: str) -> "Response":
        link = link_of(request, name)
        unit, describe = (
            load(_READING).weight_unit(link),
            load("weighgate.commissioning.parameters.describing").describe,
        )
        described = (
            {
                "name": action.name,
                "confirm": bool(action.traits & CONFIRMED),
                "calibrates": bool(action.traits & CALIBRATES),
                "arguments": [describe(each, None, unit) for each in action.arguments if each.name],
            }
            for action in link.actions()
        )
        return list_reply("actions", (dumps(each) for each in described))

    @app.post("/api/modules/<name>/actions/<action>")
    async def act(request: "Request", name: str, action: str) -> "Response":
        with Part("orders") as orders:
            body = await orders.read(request, "arguments")
        link = open_link(module_of(name), body["channel"])
        arguments, confirmed = body.get("arguments", {}), body.get("confirm")
        with Part("parameters.actions") as actions:
            job = actions.run_action(gateway, link, unquote(action), arguments, confirmed)
            return reply(await shallow(job))

    @app.get("/api/modules/<name>/backup")
    async def backup(request: "Request", name: str) -> "Response":
        link = link_of(request, name)
        return reply(await load("weighgate.commissioning.backup.saving").back_up(link, _as_text))

    @app.post("/api/modules/<name>/restore")
    async def restore(request: "Request", name: str) -> "Response":
        link, document = link_of(request, name), await _read_json(request)
        with Part("backup.restore") as restoring:
            return reply(await shallow(restoring.restore(gateway, link, document)))

    @app.get("/api/modules/<name>/line")
    async def line(request: "Request", name: str) -> "Response":
        return reply(_line_state(gateway, module_of(name)))

    @app.post("/api/modules/<name>/line")
    async def change_line(request: "Request", name: str) -> "Response":
        link, wishes = link_of(request, name), await _read_json(request)
        await shallow(load("weighgate.commissioning.moves.line").change_line(gateway, link, wishes))
        state = _line_state(gateway, link.module)
        return reply(state, 202 if state["state"] == "listening" else 200)

    @app.route("/api/modules/<name>/line", ("DELETE",))
    async def stop_listening(request: "Request", name: str) -> "Response":
        module = module_of(name)
        while _line_state(gateway, module)["state"] == "listening":
            gateway.jobs["line " + module.name].cancelled = True
            await sleep_ms(_LOOK_MS)
        gateway.jobs.pop("line " + module.name, None)
        return reply(_line_state(gateway, module))


def _as_text(value: object) -> Exact:
    """A fraction of the size, and `dumps` prints it as it is."""
    printed = Exact(0, 0)
    printed.text = dumps(value)
    return printed


async def _read_json(request: "Request") -> dict:
    with Part("weighgate.serve.http.bodies") as bodies:
        return await bodies.read_json(request)


def _line_state(gateway: "Busy", module: "Module") -> dict:
    state: dict = {key: module.config[key] for key in ("protocol", "address", "baud", "format")}
    state.update(pending=module.config.get("pending"), state="settled", message=None)
    exchange = gateway.jobs.get("line " + module.name)
    if isinstance(exchange, str):
        state.update(state="failed", message=exchange)
    elif exchange is not None:
        message = "switch this module alone off and on now; until then its port is not polled"
        state.update(state="listening", message=message)
    elif state["pending"]:
        message = "switch the module off and on to take the new settings"
        state.update(state="pending", message=message)
    return state
