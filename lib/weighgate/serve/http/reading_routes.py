"""The routes that are always loaded: the readings."""

from weighgate.heap import dropped_after_start
from weighgate.scales.reading_json import readings_json
from weighgate.scales.reading_json import scale_json as scale_json
from weighgate.serve.http.refusals import BAD_IDS
from weighgate.serve.http.replies import JSON_HEADERS, list_reply, refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.needs import Wired
    from weighgate.serve.http.replies import Response
    from weighgate.serve.http.routing import Answer, Request, Router


@dropped_after_start
def mount(app: "Router", gateway: "Wired") -> None:
    site = gateway.site

    @app.get("/api/scales")
    async def scales(request: "Request") -> "Response":
        ids = _ids(request.args.get("ids"))
        wanted = (scale for scale in site.scales if ids is None or scale.id in ids)
        return list_reply("scales", readings_json(site, wanted), "")

    @app.get("/api/scales/<int:scale_id>")
    async def scale(request: "Request", scale_id: int) -> "Answer":
        return scale_json(site, site.scales.find(scale_id)), 200, JSON_HEADERS


def _ids(text: "str | None") -> "list[int] | None":
    try:
        return None if text is None else list(map(int, filter(None, text.split(","))))
    except ValueError:
        raise refusal(BAD_IDS)
