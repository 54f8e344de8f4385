"""Puts the set-points together at start-up. A board then drops this code."""

from weighgate.setpoints.bank import INPUTS_AT, REGISTERS, SETPOINTS_AT, Bank, to_limits
from weighgate.setpoints.setpoint import Setpoint

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.setpoints.setpoint import Relays
    from weighgate.shapes import SetpointConfig
    from weighgate.site import Site


def add_setpoints(site: "Site", configs: "list[SetpointConfig]", relays: "Relays") -> Bank:
    bank, ticks_ms = Bank(site, relays), site.clock.ticks_ms
    for config in sorted(configs, key=lambda each: each["id"]):
        scale = site.scales.find(config["scale"])
        setpoint = Setpoint(config, scale, bank.bits, ticks_ms)
        if config["source"] == "gross":
            setpoint.on_net = False
        if config["delay_ms"]:
            setpoint.delay_ms = config["delay_ms"]
        if "relay" in config:
            setpoint.relay, setpoint.relays = config["relay"], relays
        setpoint.set_limits(to_limits(config["on_at"], config["off_at"]))
        # The first in `sums` is the first to settle, so a relay does not wait for the others.
        follower: tuple = (setpoint,)
        scale.sums = follower + scale.sums if setpoint.relay else scale.sums + follower
        bank.setpoints.append(setpoint)
    site.image.add_block(SETPOINTS_AT, 1, REGISTERS, bank.fill)
    site.image.inputs += ((INPUTS_AT, REGISTERS, bank.word_at),)
    return bank
