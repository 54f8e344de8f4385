"""Ties each input to its scale."""

from weighgate.features.inputs.buttons import Button, Buttons

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.needs import Starting, Supplies


def start(gateway: "Starting", supplies: "Supplies") -> None:
    config: Any = gateway.config
    site, (inputs, lack) = gateway.site, supplies.terminals("inputs")
    if lack:
        return gateway.errors.note("inputs", lack)
    find = site.scales.find
    each_button = [Button(it["input"], find(it["scale"]), it["action"]) for it in config["inputs"]]
    buttons = Buttons(inputs, each_button, site.clock)
    site.pump.add(buttons)
    gateway.spawn("inputs", buttons.run, gateway)
