"""Changes a set-point's values: first in the stored configuration, then in the running site.

It accepts nothing that `config.setpoints` would refuse, without the heap that those checks take.
"""

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.features.setpoints.bank import to_limits
from weighgate.features.setpoints.describing import UNBOUND
from weighgate.ondemand import load, unload
from weighgate.scales.decimal_text import parse, to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.setpoints.bank import Bank
    from weighgate.features.setpoints.setpoint import Setpoint
    from weighgate.interfaces import Editing

_LONGEST_DELAY_MS = const(3_600_000)
_MOST_DIGITS = const(12)  # before the point
_MOST_DECIMALS = const(9)
_TYPED = "weighgate.typed_weight"
_REVERSED = (
    "that turns a high limit into a low one or the reverse, so it would be on where it is now off;"
    ' confirm it with "confirm": true'
)


def change(
    bank: "Bank",
    setpoint: "Setpoint",
    body: dict,
    config_path: str,
    gateway: "Editing | None" = None,
) -> None:
    """A value that is left out stays."""
    confirmed = body.pop("confirm", None) is True
    unit = setpoint.unit or setpoint.scale.unit()
    values = {key: _checked(key, body[key], unit) for key in body}
    on_at, off_at, decimals = setpoint.limits
    limits = to_limits(
        values.get("on_at", to_text(on_at, decimals)),
        values.get("off_at", to_text(off_at, decimals)),
    )
    if limits[0] == limits[1]:
        raise _bad("off_at", "put it below on_at for a high limit, or above for a low one")
    if (limits[0] > limits[1]) != (on_at > off_at) and not confirmed:
        raise Refusal("confirmation-needed", _REVERSED, 428)
    if setpoint.unbound and not confirmed:
        raise Refusal("confirmation-needed", UNBOUND, 428)
    delay_ms = int(values.get("delay_ms", setpoint.delay_ms))
    live = load("weighgate.state.live")
    path = live.begin(gateway) if gateway else config_path
    if delay_ms == setpoint.delay_ms:
        if limits == setpoint.limits and not setpoint.unbound:
            return  # a program that repeats itself spares the flash so
        values.pop("delay_ms", None)
    unload(lambda name: name == _TYPED)
    load("weighgate.splice").set_values(path, "setpoints", setpoint.id, values)
    if gateway:
        live.finish(gateway, path)
        if setpoint.unbound:
            live.bind(gateway, "setpoints", setpoint.id)
            setpoint.unbound = False
    with bank.site.pump:
        bank.site.freshness.expire()
        setpoint.delay_ms = delay_ms
        setpoint.set_limits(limits)


def _bad(key: str, mend: str) -> Refusal:
    return Refusal("bad-value", "%s: %s" % (key[:32], mend), 422)


def _checked(key: str, given: object, unit: "str | None") -> str:
    """As a JSON number."""
    text = str(given).strip()
    if key == "delay_ms":
        if not (text.encode().isdigit() and len(text) < 9 and int(text) <= _LONGEST_DELAY_MS):
            raise _bad(key, "use a whole number from 0 to %d" % _LONGEST_DELAY_MS)
        return str(int(text))
    if key not in ("on_at", "off_at"):
        raise _bad(key, "only on_at, off_at and delay_ms change without a restart")
    try:
        if len(text) > 8 or text.strip("-.0123456789"):  # a long one may have a float's noise
            text = load(_TYPED).to_plain(text, unit)
        counts, decimals = parse(text)
    except ValueError as error:
        raise _bad(key, str(error))
    if decimals > _MOST_DECIMALS or abs(counts) >= 10 ** (_MOST_DIGITS + decimals):
        raise _bad(key, "it has too many digits")
    return to_text(counts, decimals)
