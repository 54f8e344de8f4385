"""What ends a site."""


class Finding(Exception):
    """`what` is the same for all faults of a kind; `detail` has the names and numbers."""

    def __init__(self, what: str, detail: object) -> None:
        super().__init__(f"{what}: {detail}")
        self.what = what
