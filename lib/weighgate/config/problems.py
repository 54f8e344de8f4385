"""What is wrong with a configuration, in words that give the key, the value and the mend."""

from weighgate.config import limits

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

TOO_LARGE = (
    "the file is larger than %d bytes; shorten its comments and indentation" % limits.FILE_BYTES
)
NO_MEMORY = "the file holds more than fits in the free memory; shorten its names and comments"


class ConfigError(Exception):
    def __init__(self, problems: "list[str]") -> None:
        super().__init__(problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class Problems:
    """Collects every problem, so that the user can mend them all in one go."""

    def __init__(self) -> None:
        self._messages: list[str] = []
        self.count = 0
        self.terminals: list[str] = []  # the relays and inputs that have an owner

    def add(self, where: str, message: str) -> None:
        self.count += 1
        if self.count <= limits.PROBLEMS:
            self._messages.append(where + ": " + message if where else message)

    def fatal(self, where: str, message: str) -> ConfigError:
        """The error to raise for a problem after which nothing more can be read."""
        self.count = min(self.count, limits.PROBLEMS - 1)
        self.add(where, message)
        return ConfigError(self._messages)

    def raise_if_any(self) -> None:
        if self.count > limits.PROBLEMS:
            self._messages.append("and %d more" % (self.count - limits.PROBLEMS))
        if self.count:
            raise ConfigError(self._messages)


def show(value: "Any") -> str:
    """A value of the document, much as the user wrote it."""
    if isinstance(value, str):
        if len(value) > limits.NAME_CHARS:
            value = value[: limits.NAME_CHARS] + "..."
        return '"%s"' % "".join(char if char >= " " else "?" for char in value)
    if isinstance(value, bytes):
        return value.decode()
    if isinstance(value, list):
        return "a list"
    if isinstance(value, dict):
        return "an object"
    return "null" if value is None else str(value).lower()


def to_text(written: "Any") -> "str | None":
    if isinstance(written, str):
        return written.strip()
    return show(written) if type(written) in (int, bytes) else None


def loose(word: str) -> str:
    """Without the case and the punctuation that people vary."""
    word = word.lower()
    for mark in " -_,":
        word = word.replace(mark, "")
    return word


def nearest(word: str, known: "Iterable[str]") -> "str | None":
    """The known word that `word` is most likely a slip for."""
    word = loose(word)
    best, least = None, 3
    for candidate in known:
        other = loose(candidate)
        shorter = min(len(word), len(other))
        head = tail = 0
        while head < shorter and word[head] == other[head]:
            head += 1
        while head + tail < shorter and word[-1 - tail] == other[-1 - tail]:
            tail += 1
        differing = max(len(word), len(other)) - head - tail
        if head == shorter > 3:  # "baudrate", "addr"
            differing = min(differing, 2)
        if differing < least and differing <= head + tail:
            best, least = candidate, differing
    return best
