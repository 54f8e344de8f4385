"""Which addresses a module takes up on its port."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.drivers.base import Family


def claims(family: "Family", protocol: str, address: int) -> "list[tuple[str, int]]":
    """Each (protocol, address) to which such a module may answer.

    Frames of different protocols cannot be mistaken for each other, so they may share a number.
    But a family with a range for each protocol, such as Mavin, answers in all of them at once.
    """
    own = family.ADDRESSES[protocol]
    return [
        (other, address - own[0] + family.ADDRESSES[other][0])
        for other in family.PROTOCOLS
        if other == protocol or family.ADDRESSES[other] != own
    ]
