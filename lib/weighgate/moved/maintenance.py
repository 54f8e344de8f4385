from weighgate.commissioning import parts


class Part(parts.Part):
    """A short name is that of a file of `weighgate.maintenance`."""

    def __init__(self, name: str) -> None:
        super().__init__(name if "." in name else "weighgate.maintenance." + name)
