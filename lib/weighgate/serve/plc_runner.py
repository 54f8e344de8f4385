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
    from weighgate.needs import Commanded

RESULTS = {
    "unknown-command": 10,
    "no-such-scale": 11,
    "bad-value": 12,
    "not-valid": 13,
    "not-stable": 14,
    "outside-zero-range": 15,
    "refused": 16,
    "offline": 17,
    "unknown-outcome": RESULT_UNKNOWN,
    "storage": RESULT_STORAGE,
    "not-recording": 20,
}


async def carry_out(
    gateway: "Commanded", command: int, scale_id: int, argument: int, runs_once: bool = False
) -> int:
    """What `runs_once` is stored first, so that a repeat after a power cut is known for one."""
    site = gateway.site
    try:
        if runs_once:
            await commands.load_ahead(commands.TARE_CODE)
            site.scales.tares_changed = True
            gateway.tares.save(0)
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
        return RESULTS.get(error.code, RESULTS["refused"])
    return RESULT_DONE
