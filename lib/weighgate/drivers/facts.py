"""What a family is, and where it may answer: for the configuration, a scan and a move.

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
        plates: "tuple[str, ...]" = (),  # other names for it, in lower case and unpunctuated
        options: "dict[str, tuple[str, ...]] | None" = None,  # its own keys, each default first
        streams: "str | None" = None,  # the protocol in which its `stream` file listens to it
        reset_baud: int = 0,  # where a reset brings another than the factory's
        complaints: "tuple[tuple[str, int], ...]" = (),  # protocol and code of "it arrived damaged"
        pauses_port: bool = False,  # while its line settings are changed
    ) -> None:
        """A line is a protocol, its formats, and its lowest and highest address.

        Of protocols, formats and addresses, the first is the factory's.
        """
        self.TITLE, self.CHANNELS, self.OWN_UNIT = title, channels, own_unit
        self.FACTORY_BAUD, self.BAUDS = factory_baud, bauds
        self.PLATES, self.OPTIONS, self.STREAMS = plates, options or {}, streams
        self.RESET_BAUD, self.COMPLAINTS = reset_baud, complaints
        self.PAUSES_PORT = pauses_port
        self.PROTOCOLS = tuple(line[0] for line in lines)
        self.FORMATS = {line[0]: tuple(line[1].split()) for line in lines}
        self.ADDRESSES = {line[0]: line[2] for line in lines}


def claims(family: Facts, protocol: str, address: int) -> "list[tuple[str, int]]":
    """Each (protocol, address) to which such a module may answer.

    Frames of different protocols cannot be mistaken for each other, so they may share a number.
    But a family with a range for each protocol answers in all of them at once.
    """
    own = family.ADDRESSES[protocol]
    return [
        (other, address - own[0] + family.ADDRESSES[other][0])
        for other in family.PROTOCOLS
        if other == protocol or family.ADDRESSES[other] != own
    ]
