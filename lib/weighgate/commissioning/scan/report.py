"""What a scan has found, with advice, and what to add to the configuration."""

from collections import OrderedDict

from weighgate.config.limits import MODULES, SCALES
from weighgate.drivers.facts import claims
from weighgate.families.table import facts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Mapping, Sequence
    from typing import Any

    Entry = Mapping[str, Any]  # a finding, or an entry of the configuration

_ADVICE = {
    "unknown": "a Modbus device answers here, but it is none of the supported modules",
    "clash": "the replies are jumbled, most likely because two modules share this address;"
    " connect them one at a time, and give each its own",
    "noise": "something sends without being asked, so modules may be missed; look for a second"
    " master, missing bias resistors, or a module in continuous mode (cut its power to end that)",
}
_LOCKED = "it keeps to %s until it is reset or its power is cut"
_TAKEN = (
    'module "%s" has this address too: if that is this one, correct its settings;'
    " if not, give it another address and scan again"
)
_FULL = "a gateway takes at most %d modules" % MODULES
_SCALE_KEYS = ("id", "name", "module", "channel")
_LINE_KEYS = ("protocol", "address", "baud", "format")


def review(
    findings: "list[Entry]", port: str, configured: "Sequence[Entry]"
) -> "tuple[Sequence[Entry], list[Entry]]":
    """The findings with their advice, and the modules that can join those `configured`."""
    found = [dict(finding) for finding in findings]
    modules = list(configured)
    holders = {
        claim: module["name"]
        for module in configured
        if module["port"] == port
        for claim in _claims(module)
    }
    for finding in found:
        if finding["kind"] != "module":
            finding["note"] = _ADVICE[finding["kind"]]
            continue
        finding["title"] = facts(finding["model"]).TITLE
        wanted = _claims(finding)
        rivals = [holders[claim] for claim in wanted if claim in holders]
        if rivals:
            finding["note"] = _TAKEN % rivals[0]
        elif len(modules) >= MODULES:
            finding["note"] = _FULL
        else:
            name = finding["name"] = _free_name(finding, modules)
            module = OrderedDict((("name", name), ("model", finding["model"]), ("port", port)))
            module.update((key, finding[key]) for key in _LINE_KEYS)
            modules.append(module)
            holders.update((claim, name) for claim in wanted)
            if len(wanted) > 1:  # it would have answered in another protocol as well
                finding["note"] = _LOCKED % finding["protocol"]
    return found, modules[len(configured) :]


def propose_scales(modules: "list[Entry]", taken_ids: "Iterable[int]") -> "Iterator[Entry]":
    """A scale for each channel, as far as the ids go. Only the user knows the unit."""
    taken = set(taken_ids)
    free_ids = (number for number in range(1, SCALES + 1) if number not in taken)
    for module in modules:
        name, channels = module["name"], facts(module["model"]).CHANNELS
        for channel, number in zip(range(1, channels + 1), free_ids):
            label = "%s channel %d" % (name, channel) if channels > 1 else name
            yield OrderedDict(zip(_SCALE_KEYS, (number, label, name, channel)))


def _claims(module: "Entry") -> "list[tuple[str, int]]":
    """Now, and after its next power-up."""
    family = facts(module["model"])
    later = module.get("pending")
    found = claims(family, module["protocol"], module["address"])
    if later:
        protocol = later.get("protocol", module["protocol"])
        found += claims(family, protocol, later.get("address", module["address"]))
    return found


def _free_name(module: "Entry", modules: "list[Entry]") -> str:
    taken = [other["name"] for other in modules]
    name = stem = "%s-%d" % (module["model"], module["address"])
    number = 1
    while name in taken:
        number += 1
        name = "%s-%d" % (stem, number)
    return name
