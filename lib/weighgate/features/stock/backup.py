"""The silos' share of a site's backup: each one's file, in Base64 and in pieces that fit a heap."""

import os
from binascii import a2b_base64, b2a_base64

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.storage import discard, on_writing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any, Protocol

    from weighgate.needs import Featured, Storing
    from weighgate.scales.scale import Scale

    class Needs(Featured, Storing, Protocol): ...


_PIECE_BYTES = const(690)
_PIECES = "stock.pieces-%d"


def _silo(gateway: "Needs", scale: "Scale") -> "Any":
    bank = gateway.features.get("stock")
    silo = bank and bank.silos.get(scale.id)
    return None if not silo or silo.is_stopped else silo


def share(gateway: "Needs", scale: "Scale") -> "Iterator[dict]":
    silo = _silo(gateway, scale)
    if silo and silo.book.opening is not None:
        chunks, at = silo.archive(True).chunks(), 0
        size = sum(map(len, chunks))
        for chunk in chunks:
            for first in range(0, len(chunk), _PIECE_BYTES):
                piece = chunk[first : first + _PIECE_BYTES]
                yield {"at": at, "of": size, "bytes": b2a_base64(piece).decode().strip()}
                at += len(piece)


def restore(gateway: "Needs", scale: "Scale", stored: "Any") -> str:
    """For each piece in turn. It ends no doubt and begins none: no weight rests on a ledger."""
    path = gateway.store.path(_PIECES % scale.id)
    on_writing[0](1)
    try:
        piece = a2b_base64(stored["bytes"])
        with open(path, "ab" if stored["at"] else "wb") as file:
            if os.stat(path)[6] != stored["at"]:
                raise ValueError  # an earlier piece is short or missing
            if file.write(piece) != len(piece):
                raise OSError(28)  # ENOSPC
        if stored["at"] + len(piece) >= stored["of"]:
            _adopt(_silo(gateway, scale), path)
    except (ValueError, KeyError, TypeError, AttributeError, NotImplementedError):
        from weighgate.commissioning.site_restore.files import write_report  # no backup needs it

        discard(path)
        note = "the stock ledger of %s was not restored: the backup's cannot be used" % scale.name
        write_report(gateway.store, "failed", [note])
    except OSError as error:
        raise Refusal("storage", "its stock ledger could not be saved: %r" % error, 507)
    finally:
        on_writing[0](-1)
    return ""


def _adopt(silo: "Any", path: str) -> None:
    """A ledger that has gone on since the backup stays, or deliveries would be lost."""
    from weighgate.features.stock.archive import Archive  # a site with no silo has no room for it

    with open(path, "rb") as file:
        archive = Archive(file)
    discard(path)
    if not silo:
        raise ValueError
    head = archive.head
    if head["series"] != silo.owner["series"] or silo.book.opening is None:
        owner = dict(silo.owner, series=head["series"], simulated=head["simulated"])
        head.update(owner)
        head["shifted"] = True  # nobody knows what has happened since the backup
        silo.replace(archive)
        silo.owner = owner
