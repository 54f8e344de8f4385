"""Reads and checks config.json. The board, the page and `weighgate check` all come through here.

    bytes -> encoding -> parser -> document (as written) -> schema -> configuration (canonical)

The text is taken a chunk at a time and is never held whole. `edit` and `upload` change the stored
file, through `pieces` and `writer`, which do not hold the document either.
"""

import os

from weighgate.config.limits import CHUNK_BYTES
from weighgate.config.parts import forget, part
from weighgate.config.problems import NO_MEMORY, ConfigError, Problems

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from weighgate.shapes import Config, Profile, Written

__all__ = ["ConfigError", "load", "load_file", "take_waiting_upload"]

WAITING = ".waiting"  # after the stored file's name: an upload for the next start to check


def load(data: bytes, board: "Profile | None" = None) -> "Config":
    """The configuration in canonical spellings, with defaults filled in; or ConfigError.

    `board` is a board's profile. Without one, any port name is taken.
    """
    return _load((data[at : at + CHUNK_BYTES] for at in range(0, len(data), CHUNK_BYTES)), board)


def load_file(path: str, board: "Profile | None" = None) -> "Config":
    """As `load`; OSError if the file cannot be read."""
    return _load(file_chunks(path), board)


def file_chunks(path: str) -> "Iterator[bytes]":
    with open(path, "rb") as file:
        while chunk := file.read(CHUNK_BYTES):
            yield chunk


def take_waiting_upload(
    path: str, board: "Profile | None", feed: "Callable[[], None]"
) -> "list[str]":
    """Call this at start-up, before `load_file`. Returns why an upload was refused, if one was."""
    try:
        os.stat(path + WAITING)
    except OSError:
        return []
    return part("upload").take_waiting(path, board, feed)


def _load(chunks: "Iterable[bytes]", board: "Profile | None") -> "Config":
    problems = Problems()
    try:
        return check(part("parser").Parser(problems).parse(chunks), board, problems)
    except MemoryError:
        raise ConfigError([NO_MEMORY])


def check(document: "Written", board: "Profile | None", problems: Problems) -> "Config":
    """The second half of `load`. It uses the document up, and raises all `problems` at once."""
    forget("parser", "tokens", "encoding", "pieces", "secrets", "writer")
    try:
        return part("schema").read_document(document, board, problems)
    finally:
        forget("schema", "section")
