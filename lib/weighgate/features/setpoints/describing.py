"""A set-point as HTTP and MQTT give it."""

import json

from weighgate.scales.decimal_text import to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.setpoints.bank import State
    from weighgate.features.setpoints.setpoint import Setpoint

UNBOUND = "it may have been set for another scale: check its scale and values, and confirm it"
_SETPOINT = (
    '{"id":%d,"name":%s,"scale":%d,"on":%s,"valid":%s,"on_at":%s,"off_at":%s,"unit":%s,'
    '"source":"%s","delay_ms":%d,"relay":%s,"relay_problem":%s,"problem":%s}'
)


def setpoint_json(setpoint: "Setpoint", state: "State") -> str:
    on_at, off_at, decimals = setpoint.limits
    return _SETPOINT % (
        setpoint.id,
        json.dumps(setpoint.name),
        setpoint.scale.id,
        json.dumps(state[0]),
        json.dumps(state[1]),
        to_text(on_at, decimals),
        to_text(off_at, decimals),
        json.dumps(setpoint.unit or setpoint.scale.unit()),
        "net" if setpoint.on_net else "gross",
        setpoint.delay_ms,
        json.dumps(setpoint.relay),
        json.dumps(state[2]),
        json.dumps(UNBOUND if setpoint.unbound else None),
    )
