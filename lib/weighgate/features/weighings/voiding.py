"""Voiding a weighing. It stands apart so that reading the log does not load it."""

from weighgate.errors import Refusal
from weighgate.serve.http.bodies import read_json
from weighgate.shallow import shallow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.weighings.log import Log
    from weighgate.scales.table import ScaleTable
    from weighgate.serve.http.routing import Request


async def put(request: "Request", log: "Log", sequence: int, scales: "ScaleTable") -> str:
    wanted = (await read_json(request)).get("void")
    if not isinstance(wanted, bool):
        raise Refusal("bad-value", "void: use true or false", 422)

    async def write() -> str:
        for record in log.records(sequence, sequence):
            log.state().mark(log, sequence, wanted)
            return log.unpack(record).as_json(scales)
        raise Refusal("not-found", "weighing %d is not in the log" % sequence, 404)

    text: str = await shallow(write())
    return text
