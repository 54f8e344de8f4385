"""Puts the set-points together."""

from weighgate.features.setpoints.bank import (
    INPUTS_AT,
    REGISTERS,
    SETPOINTS_AT,
    Bank,
    NoRelays,
    to_limits,
)
from weighgate.features.setpoints.setpoint import Setpoint

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.setpoints.setpoint import Relays
    from weighgate.features.setpoints.shapes import SetpointConfig
    from weighgate.needs import Starting, Supplies
    from weighgate.site import Site


def start(gateway: "Starting", supplies: "Supplies") -> Bank:
    config: Any = gateway.config
    relays, lack = None, None
    if any("relay" in each for each in config["setpoints"]):
        relays, lack = supplies.terminals("relays")
    bank = add_setpoints(gateway.site, config["setpoints"], relays or NoRelays(lack))
    gateway.status_parts.append(bank.status)
    return bank


def add_setpoints(site: "Site", configs: "list[SetpointConfig]", relays: "Relays") -> Bank:
    bank, ticks_ms = Bank(site, relays), site.clock.ticks_ms
    for config in sorted(configs, key=lambda each: each["id"]):
        scale = site.scales.find(config["scale"])
        setpoint = Setpoint(config, scale, bank.bits, ticks_ms)
        if config["source"] == "gross":
            setpoint.on_net = False
        if "unbound" in config:
            setpoint.unbound = True
        if config["delay_ms"]:
            setpoint.delay_ms = config["delay_ms"]
        if "relay" in config:
            setpoint.relay, setpoint.relays = config["relay"], relays
        setpoint.set_limits(to_limits(config["on_at"], config["off_at"]))
        # The first follower is the first to settle, so a relay does not wait for the others.
        own: tuple = (setpoint,)
        scale.followers = own + scale.followers if setpoint.relay else scale.followers + own
        bank.setpoints.append(setpoint)
    site.image.add_block(SETPOINTS_AT, 1, REGISTERS, bank.fill)
    site.image.inputs += ((INPUTS_AT, REGISTERS, bank.word_at),)
    return bank
