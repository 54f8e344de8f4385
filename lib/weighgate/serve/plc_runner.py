"""Carries out one of a PLC's requests, and gives the result that the PLC then reads."""

from weighgate.errors import Refusal
from weighgate.scales import commands
from weighgate.serve.plc_commands import (
    CLEAR_TARE,
    PRESET_TARE,
    RECORD,
    RESULT_DONE,
    RESULT_STORAGE,
    RESULT_UNKNOWN,
    TARE,
    ZERO,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.needs import Commanded

_REFUSED = 16
RESULTS = {
    "unknown-command": 10,
    "no-such-scale": 11,
    "bad-value": 12,
    "not-valid": 13,
    "not-stable": 14,
    "outside-zero-range": 15,
    "refused": _REFUSED,
    "offline": 17,
    "unknown-outcome": RESULT_UNKNOWN,
    "storage": RESULT_STORAGE,
    "not-recording": 20,
    "in-use": 22,
}


def _owner(gateway: "Commanded", command: int) -> "tuple[Any, Any]":
    """The `plc` file of the running feature that has this command, and what it has started."""
    for running in gateway.features.values():
        plc = getattr(running, "plc", None)
        if plc and command in plc.COMMANDS:
            return plc, running
    return None, None


async def carry_out(
    gateway: "Commanded", command: int, scale_id: int, argument: int, runs_once: bool = False
) -> int:
    """What `runs_once` is stored first, so that a repeat after a power cut is known for one."""
    site, (owner, running) = gateway.site, _owner(gateway, command)
    try:
        if owner and command in owner.HARMLESS:  # a stop must not depend on the flash
            owner.carry_out(running, command, scale_id)
            return RESULT_DONE
        if runs_once:
            await commands.load_ahead(commands.TARE_CODE)
            site.scales.tares_changed = True
            gateway.tares.save(0)
        if owner:
            owner.carry_out(running, command, scale_id)
            return RESULT_DONE
        if not ZERO <= command <= RECORD:
            raise Refusal("unknown-command", "there is no command %d" % command)
        scale = site.scales.find(scale_id)
        if command == ZERO:
            await commands.zero(site, scale, gateway.store)
        elif command == TARE:
            await commands.tare(site, scale, gateway.tares)
        elif command in (CLEAR_TARE, PRESET_TARE):
            await commands.prepare_tare(scale)
            counts = argument if command == PRESET_TARE else 0
            await commands.preset_tare(site, scale, gateway.tares, counts)
        elif gateway.record is None:
            raise Refusal("not-recording", "no scale is set to record weighings")
        else:
            await gateway.record(scale)
    except Refusal as error:
        gateway.errors.note(
            "plc", "command %d on scale %d: %s" % (command, scale_id, error.message)
        )
        return RESULTS.get(error.code) or (owner.RESULTS if owner else {}).get(error.code, _REFUSED)
    return RESULT_DONE
