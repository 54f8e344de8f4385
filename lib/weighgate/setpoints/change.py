"""Changes a set-point's values: first in the stored configuration, then in the running site."""

from weighgate.config.parts import forget, forget_all, part
from weighgate.config.problems import ConfigError, Problems
from weighgate.errors import Refusal
from weighgate.scales.decimal_text import to_text
from weighgate.setpoints.bank import to_limits

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.setpoints.bank import Bank
    from weighgate.setpoints.setpoint import Setpoint

_KEYS = ("on_at", "off_at", "delay_ms", "confirm")
_REVERSED = (
    "that turns a high limit into a low one or the reverse, so it would be on where it is now off;"
    ' confirm it with "confirm": true'
)


def change(bank: "Bank", setpoint: "Setpoint", body: dict, config_path: str) -> None:
    try:
        values = _checked(setpoint, body)
        limits, before = to_limits(values["on_at"], values["off_at"]), setpoint.limits
        if (limits[0] > limits[1]) != (before[0] > before[1]) and body.get("confirm") is not True:
            raise Refusal("confirmation-needed", _REVERSED, 428)
        forget("setpoints", "terminals", "schema", "section")
        _store(config_path, setpoint.id, values)
    finally:
        forget_all()
    with bank.site.pump:
        bank.site.freshness.expire()
        setpoint.delay_ms = values["delay_ms"]
        setpoint.set_limits(limits)


def _checked(setpoint: "Setpoint", body: dict) -> dict:
    """By the configuration's own rules. A value that is left out stays."""
    from weighgate.config.section import Section  # here, so that it can go before the writer comes

    on_at, off_at, decimals = setpoint.limits
    written = {
        "on_at": to_text(on_at, decimals),
        "off_at": to_text(off_at, decimals),
        "delay_ms": setpoint.delay_ms,
    }
    written.update(body)
    problems = Problems()
    section = Section(written, _KEYS, "", problems)
    part("setpoints").read_values(section, setpoint.unit or setpoint.scale.unit())
    try:
        problems.raise_if_any()
    except ConfigError as error:
        raise Refusal("bad-value", error.problems[0], 422)
    return section.values


def _store(path: str, setpoint_id: int, values: dict) -> None:
    found = []

    def amend(piece: dict) -> None:
        entry = piece.get("setpoints")
        if isinstance(entry, dict) and _is_id(entry.get("id"), setpoint_id):
            found.append(setpoint_id)
            # Bytes are written as a bare number.
            entry["on_at"], entry["off_at"] = values["on_at"].encode(), values["off_at"].encode()
            if values["delay_ms"] or "delay_ms" in entry:
                entry["delay_ms"] = values["delay_ms"]

    try:
        part("writer").rewrite(path, path, amend)
        if not found:
            raise ConfigError(["the stored configuration has no set-point %d" % setpoint_id])
    except ConfigError as error:
        raise Refusal("unreadable-config", "it was not changed: %s" % error)
    except OSError as error:
        raise Refusal("storage-failed", "it could not be stored, so it stays: %s" % error, 507)


def _is_id(written: object, setpoint_id: int) -> bool:
    """`section` is loaded again only for an id that is spelt oddly."""
    if type(written) is int:
        return written == setpoint_id
    from weighgate.config.section import to_whole

    return to_whole(written) == setpoint_id
