"""Lays out compiled modules as weighgate_fw.bundle reads them."""

import struct
import zlib
from collections.abc import Collection, Mapping
from functools import cache
from pathlib import PurePosixPath

_WINDOW_BITS = 10  # inflating takes this window and 1.3 KB of heap; a larger one gains 0.5%
_CUTS_TRIED = 128
_END_CRC = 0xFFFFFFFF


def lay_out(
    modules: Mapping[str, bytes], deflated: Collection[str]
) -> tuple[bytes, dict[str, int]]:
    """What follows the head, and the head's constants."""
    members = {str(folder): b"" for path in modules for folder in PurePosixPath("/", path).parents}
    flagged = set()
    for path, content in modules.items():
        stem = "/" + path.removesuffix(".mpy")
        if stem in members:
            raise ValueError(f"{path} has the name of a folder")
        members[stem] = content
        if path in deflated and len(smaller := deflate(content)) < len(content):
            members[stem] = smaller
            flagged.add(stem)
    stems = sorted(members, key=_crc)
    body = b"".join(members[stem] for stem in stems)
    index, distance = b"", len(body)
    for stem in stems:
        index += struct.pack("<II", _crc(stem), 2 * distance + (stem in flagged))
        distance -= len(members[stem])
    index += struct.pack("<II", _END_CRC, 0)
    for stem in stems:
        if index.count(struct.pack("<I", _crc(stem))) != 1:
            raise ValueError(f"the CRC of {stem} is not unique in the index: rename the file")
    entries = len(stems) + 1
    early = [((_crc(stem) >> 24) * entries >> 8) - at for at, stem in enumerate(stems)]
    return index + body, {
        "_INDEX_FROM_END": len(index) + len(body),
        "_ENTRIES": entries,
        "_MOST_EARLY": max(early),
        "_SEARCH_BYTES": 8 * (max(early) - min(early) + 2),  # with the entry that follows
        "_WINDOW_BITS": _WINDOW_BITS if flagged else 0,
    }


def _crc(stem: str) -> int:
    return zlib.crc32(stem.encode())


@cache
def deflate(content: bytes) -> bytes:
    """In two blocks: a module's texts and its bytecode each do better with a code of their own."""
    cuts = range(0, len(content) + 1, len(content) // _CUTS_TRIED + 1)
    return min((_in_two_blocks(content, cut) for cut in cuts), key=len)


def _in_two_blocks(content: bytes, cut: int) -> bytes:
    packer = zlib.compressobj(9, zlib.DEFLATED, -_WINDOW_BITS, 9)
    first = packer.compress(content[:cut]) + packer.flush(zlib.Z_BLOCK)
    return first + packer.compress(content[cut:]) + packer.flush()
