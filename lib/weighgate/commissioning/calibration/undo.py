"""The settings from before a calibration.

New decimals without a new span would shift every weight by a power of ten. So until the span is
taken the old settings are kept, in a file too, and an abandoned calibration puts them back.
"""

from weighgate.commissioning.basics import open_link
from weighgate.commissioning.claim import Claim
from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.calibration.guide import Calibration
    from weighgate.needs import Maintaining

_FILE = "calibrations.json"
_VERSION = const(1)

# The one doubt that putting the settings back ends.
ONLY_SETTINGS = "a calibration was cut off before its zero"


def resume(gateway: "Maintaining") -> None:
    """At start-up, before the first sample: take up what a power cut interrupted."""
    for name, model, channel, undo in _stored(gateway):
        for module in gateway.site.modules:
            if (module.name, module.config["model"]) == (name, model):
                if module.channels[channel - 1] is not None and not module.config.get("stream"):
                    claim = Claim(gateway, open_link(module, channel, True), "a calibration")
                    load("weighgate.commissioning.calibration.guide").Calibration(claim, undo)


def _stored(gateway: "Maintaining") -> list:
    stored = gateway.store.read_json(_FILE)
    if stored and stored["version"] != _VERSION:
        raise ValueError("%s has a newer version than ours" % _FILE)
    return stored["running"] if stored else []


def remember(claim: Claim, undo: "dict[str, int]") -> None:
    gateway, module = claim.gateway, claim.link.module
    try:
        before = _stored(gateway)
    except ValueError:
        before = []
    running = [
        entry
        for entry in before
        if entry[0] != module.name and "module " + entry[0] in gateway.locks
    ]
    if undo:
        running.append([module.name, module.config["model"], claim.link.channel, undo])
    try:
        if running != before:
            gateway.store.write_json(
                _FILE, {"version": _VERSION, "running": running} if running else None
            )
    except OSError as error:
        raise Refusal("storage", "the old settings could not be saved: %s" % error, 507)


def forget(calibration: "Calibration") -> None:
    """The settings that the module has now are to stay."""
    if calibration.undo:
        calibration.undo = {}
        calibration.claim.gateway.attempt(_FILE, lambda: remember(calibration.claim, {}))
