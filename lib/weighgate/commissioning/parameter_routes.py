"""A module's parameters. They are apart from its other routes, since a write needs the heap."""

from weighgate.commissioning.basics import open_link
from weighgate.commissioning.parts import Part
from weighgate.ondemand import load
from weighgate.serve.http.replies import dumps, list_reply, reply
from weighgate.serve.http.routing import unquote
from weighgate.shallow import shallow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.needs import Maintaining
    from weighgate.serve.http.replies import Response
    from weighgate.serve.http.routing import Request, Router

_PATH = "/api/modules/<name>/parameters"


def mount(app: "Router", gateway: "Maintaining") -> None:
    @app.get(_PATH)
    @app.get(_PATH + "/<parameter>")
    async def read(request: "Request", name: str, parameter: str = "") -> "Response":
        link = open_link(gateway.site.module(unquote(name)), request.args.get("channel", 1))
        row = parameter and link.parameter(unquote(parameter))
        rows = [each for each in link.parameters() if not row or each[1] is row]
        fields = await load("weighgate.commissioning.parameters.reading").read_fields(link, rows)
        return reply(next(fields)) if row else list_reply("parameters", map(dumps, fields))

    @app.post(_PATH)
    async def write(request: "Request", name: str) -> "Response":
        with Part("orders") as orders:
            body = await orders.read(request, "values")
        values, confirmed = body.get("values"), body.get("confirm")
        names = values if isinstance(values, dict) else ()
        link = open_link(gateway.site.module(unquote(name)), body["channel"], False, names)
        with Part("parameters.writing") as writing:
            return reply(await shallow(writing.write_parameters(gateway, link, values, confirmed)))
