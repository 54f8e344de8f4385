"""The time of day, where a feature keeps it."""

from weighgate.errors import Refusal
from weighgate.serve.http.bodies import read_json
from weighgate.serve.http.replies import Response, reply
from weighgate.shallow import shallow
from weighgate.wall_clock import DRIFT_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from weighgate.serve.http.routing import Request, Router
    from weighgate.wall_clock import WallClock

    class Needs(Protocol):
        wall_clock: WallClock | None


def mount(app: "Router", gateway: "Needs") -> None:
    @app.route("/api/time", methods=["GET", "POST"])
    async def time(request: "Request") -> Response:
        clock = gateway.wall_clock
        if clock is None:
            raise Refusal("not-configured", 'no time is kept: add "record" to a scale', 404)
        if request.method == "POST":
            body = await read_json(request)
            await shallow(
                _set_time(clock, body.get("unix_s"), body.get("cautious"))
            )  # it may write
        return reply(dict(clock.status()["time"], boot=clock.boot, uptime_s=clock.uptime_s()))


async def _set_time(wall_clock: "WallClock", unix_s: object, cautious: object) -> None:
    if isinstance(unix_s, str) and len(unix_s) < 12 and unix_s.encode().isdigit():
        unix_s = int(unix_s)
    if not isinstance(unix_s, int):
        raise Refusal("bad-value", 'send whole seconds since 1970: {"unix_s": 1772352902}', 422)
    known_s = wall_clock.unix_s(wall_clock.uptime_s())
    if (
        cautious
        and (abs(unix_s - known_s) if known_s else wall_clock.not_before_s - unix_s) > DRIFT_S
    ):
        raise Refusal("far-apart", "that is far from the last known time")
    try:
        wall_clock.tell(unix_s, "browser")
    except ValueError as error:
        raise Refusal("bad-value", "unix_s: %s; it counts seconds since 1970" % error, 422)
