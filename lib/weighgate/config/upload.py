"""Checks an uploaded file, and makes it the stored one.

The check needs the whole document in the heap. Beside a large running site there is no room for
that, so such an upload waits in a file, and the next start takes it or refuses it.
"""

from weighgate import storage
from weighgate.config import WAITING, check, file_chunks
from weighgate.config.parts import forget, pack, part
from weighgate.config.problems import NO_MEMORY, ConfigError, Problems

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from weighgate.shapes import Profile


def steps(
    upload_path: str,
    config_path: str,
    board: "Profile | None",
    save: bool,
    review: "Callable[[Any], object]" = bool,
) -> "Iterator[Any]":
    """Yields between the long steps, and last of all the new `http` section, or None.

    `review` is shown the checked configuration before anything is saved.
    """
    stored = part("secrets").extract(part("pieces").salvage(config_path, ()))
    forget("secrets", "pieces")
    yield
    problems = Problems()
    parser = part("parser").Parser(problems)
    for index, chunk in enumerate(file_chunks(upload_path)):
        pack(index, 4)
        parser.feed(chunk)
        yield
    document = parser.finish()
    del parser
    forget("parser", "tokens", "encoding")
    part("secrets").restore(document, stored)
    yield
    config = check(document, board, problems)
    document.clear()
    yield
    review(config)
    http = config.get("http")
    del config
    yield
    if save:
        restore = part("secrets").restore
        part("writer").rewrite(upload_path, config_path, lambda piece: restore(piece, stored))
        storage.discard(config_path + WAITING)
    yield http


def take_waiting(
    config_path: str, board: "Profile | None", feed: "Callable[[], None]"
) -> "list[str]":
    try:
        for _ in steps(config_path + WAITING, config_path, board, save=True):
            feed()
        return []
    except ConfigError as error:
        problems = error.problems
    except MemoryError:
        problems = [NO_MEMORY]
    except OSError as error:
        problems = ["it could not be saved (%s); is the disk full?" % error]
    storage.discard(config_path + WAITING)
    return ["the upload was refused, so the configuration is as before:"] + problems
