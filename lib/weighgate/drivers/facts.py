"""What each family is, and where it may answer: for the configuration, a scan and a move.

Polling needs none of this, so it is kept apart from the drivers, which stay in the heap.
"""


class Facts:
    def __init__(
        self,
        title: str,
        factory_baud: int,
        bauds: "tuple[int, ...]",
        lines: "tuple[tuple[str, str, tuple[int, int]], ...]",
        channels: int = 1,
        own_unit: bool = False,
    ) -> None:
        """A line is a protocol, its formats, and its lowest and highest address.

        Of protocols, formats and addresses, the first is the factory's.
        """
        self.TITLE, self.CHANNELS, self.OWN_UNIT = title, channels, own_unit
        self.FACTORY_BAUD, self.BAUDS = factory_baud, bauds
        self.PROTOCOLS = tuple(line[0] for line in lines)
        self.FORMATS = {line[0]: tuple(line[1].split()) for line in lines}
        self.ADDRESSES = {line[0]: line[2] for line in lines}


SJ101T = Facts(
    "SJ-101T", 38400, (9600, 14400, 19200, 38400), (("modbus-rtu", "8N1 8O1 8E1", (1, 99)),), 10
)
MAVIN = Facts(
    "Mavin DNA1 / DL101",
    19200,
    (2400, 4800, 9600, 19200, 38400, 57600, 115200),
    (("mavin-ascii", "8N1", (0x11, 0x7E)), ("modbus-rtu", "8N1", (0x91, 0xFE))),
)
GM7701 = Facts(
    "GM7701",
    38400,
    (19200, 38400, 57600, 115200),
    (
        ("gm-sp1", "7E1 7O1 7N2 8N1", (1, 99)),
        ("modbus-rtu", "8E1 8O1 8N1 8N2", (1, 99)),
        ("modbus-ascii", "7E1 7O1 7N2", (1, 99)),
    ),
)
TR010 = Facts(
    "EH-TR010",
    9600,  # assumed: the manual does not say
    (600, 1200, 2400, 4800, 9600, 14400, 19200, 28800)
    + (38400, 57600, 76800, 96000, 115200, 160000, 200000, 250000),
    (("modbus-rtu", "8N2 8O1 8E1 8N1", (1, 247)),),
    own_unit=True,
)
MODELS = ("sj101t", "mavin", "gm7701", "tr010")


def facts(model: str) -> Facts:
    return (SJ101T, MAVIN, GM7701, TR010)[MODELS.index(model)]


def claims(family: Facts, protocol: str, address: int) -> "list[tuple[str, int]]":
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
