"""The guided calibration. Every route answers with its state; a step, once it is over."""

from weighgate.commissioning.parts import Part
from weighgate.errors import Refusal
from weighgate.ondemand import unload
from weighgate.serve.http.replies import reply
from weighgate.shallow import shallow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.needs import Maintaining
    from weighgate.serve.http.replies import Response
    from weighgate.serve.http.routing import Request, Router

_PATH = "/api/scales/<int:scale_id>/calibration"
_IDLE = ("idle", None)


def mount(app: "Router", gateway: "Maintaining") -> None:
    @app.route(_PATH, ("GET", "POST", "DELETE"))
    @app.post(_PATH + "/zero")
    @app.post(_PATH + "/span")
    @app.post(_PATH + "/weightless")
    @app.post(_PATH + "/finish")
    async def calibration(request: "Request", scale_id: int) -> "Response":
        scale, key = gateway.site.scales.find(scale_id), "calibration %d" % scale_id
        method, step, body = request.method.upper(), "".join(request.path.split("/")[5:]), {}
        if method == "POST" and step not in ("zero", "finish"):
            with Part("weighgate.serve.http.bodies") as bodies:
                body = await bodies.read_json(request)
            del bodies
        if method not in ("GET", "HEAD"):
            unload(lambda name: name == "weighgate.serve.http.token_check")
        link = None
        if step or method == "DELETE":
            running = gateway.jobs.get(key, _IDLE)
            if isinstance(running, tuple):
                raise Refusal("not-calibrating", "scale %d is not being calibrated" % scale_id)
            link = running.claim.link
            await running.take(step, body)
        elif method == "POST":
            with Part("calibration.progress") as progress:
                wishes = progress.read_start(scale, body)
            with Part("calibration.starting") as starting:
                await shallow(starting.start(gateway, scale, *wishes))
        with Part("calibration.progress") as progress:
            now = gateway.jobs.get(key, _IDLE)
            return reply(progress.describe(gateway, scale, now, link))
