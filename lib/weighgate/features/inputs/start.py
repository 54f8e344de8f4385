"""Ties each input to its scale."""

from weighgate.features.inputs.buttons import Button, Buttons

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.needs import Starting, Supplies


def start(gateway: "Starting", supplies: "Supplies") -> "Buttons | None":
    config: Any = gateway.config
    site, (inputs, lack) = gateway.site, supplies.terminals("inputs")
    if lack:
        gateway.errors.note("inputs", lack)
        return None
    find = site.scales.find
    each_button = []
    for entry in config["inputs"]:
        if "unbound" in entry:
            words = "it was set for another scale, and does nothing until it is changed"
            gateway.errors.note(entry["input"], words)
        else:
            each_button.append(Button(entry["input"], find(entry["scale"]), entry["action"]))
    buttons = Buttons(inputs, each_button, site.clock)
    site.pump.add(buttons)
    gateway.spawn("inputs", buttons.run, gateway)
    return buttons
