"""/api/scales/ID/peak"""

from weighgate.errors import Refusal
from weighgate.scales.decimal_text import Exact
from weighgate.serve.http.replies import Response, reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.needs import Starting
    from weighgate.serve.http.routing import Request, Router


def mount(app: "Router", gateway: "Starting") -> None:
    @app.get("/api/scales/<int:scale_id>/peak")
    async def peak(request: "Request", scale_id: int) -> Response:
        scale, peaks = gateway.site.scales.find(scale_id), gateway.features.get("peak", {})
        if scale_id not in peaks:
            raise Refusal("not-configured", 'add "peak": true to scale %d' % scale_id, 404)
        counts = peaks[scale_id].counts
        return reply({"peak": None if counts is None else Exact(counts, scale.decimals())})
