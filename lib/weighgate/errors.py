"""The exceptions whose words reach users."""


class Refusal(Exception):
    """Why a request was not carried out: a stable `code`, words for people, an HTTP status."""

    details: "dict | None" = None  # further fields for the HTTP error object

    def __init__(self, code: str, message: str, status: int = 409) -> None:
        super().__init__(message)
        self.code = code
        self.message = message
        self.status = status


class CannotStart(Exception):
    """The configuration names a device or a TCP port that this machine does not give us,
    or a feature whose registers are taken.
    """
