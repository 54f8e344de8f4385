"""A stored file a piece at a time, for work that must fit beside the largest running site."""

from collections import OrderedDict

from weighgate.config import file_chunks
from weighgate.config.parser import Parser
from weighgate.config.problems import ConfigError, Problems

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from weighgate.shapes import Written


def read_pieces(path: str) -> "Iterator[tuple[str, Any, bool]]":
    """As `Parser.take_finished`, in the file's order, up to its end or its syntax error."""
    parser = Parser(Problems(), OrderedDict)
    failure = None
    try:
        for chunk in file_chunks(path):
            parser.feed(chunk)
            yield from parser.take_finished()
        parser.finish()
    except ConfigError as error:
        failure = error
    yield from parser.take_finished()
    if failure:
        raise failure


def salvage(path: str, keys: "tuple[str, ...]") -> "Written":
    """Those of these sections, or of all, that can be read whole, however broken the file is."""
    sections = {}
    try:
        for key, value, is_entry in read_pieces(path):
            if (key in keys or not keys) and not is_entry:
                sections[key] = value
    except (ConfigError, OSError):
        pass
    return sections
