"""What to look for, when a platform warns of a cell."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.platforms.scale import Platform

_WORDS = {
    "imbalance": "carries far more or less than its share: look for a binding pipe or stay, a"
    " sunken foot, or material stuck to one side",
    "zero-return": "is far from its zero while the platform is empty: look for dirt or a stop under"
    " the deck, or a cell bent by an overload",
    "drift": "creeps while the others rest: look for moisture in its cable or its box, or for heat",
    "noise": "is restless while the others rest: look for a loose terminal, a damaged cable or"
    " shield, or a motor's cable beside it",
    "still": "stays still while the others move: look for a transport lock, a foot in the air, or a"
    " broken signal wire",
}


def advise(platform: "Platform") -> "Iterator[dict[str, object]]":
    """As the entries of /api/diagnosis."""
    for code, member in platform.warnings():
        assert member.module is not None
        names = (platform.name, member.id, member.name, _WORDS[code])
        yield {
            "port": member.module.port.name,
            "module": member.module.name,
            "scale": platform.id,
            "member": member.id,
            "code": "cell-" + code,
            "message": "under %s, scale %d (%s) %s" % names,
        }
