"""The silos' share of a site's backup: each one's file, in Base64."""

from binascii import a2b_base64, b2a_base64
from io import BytesIO

from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.interfaces import Featured
    from weighgate.scales.scale import Scale


def _silo(gateway: "Featured", scale: "Scale") -> "Any":
    bank = gateway.features.get("stock")
    silo = bank and bank.silos.get(scale.id)
    return None if not silo or silo.is_stopped else silo


def share(gateway: "Featured", scale: "Scale") -> "Any":
    silo = _silo(gateway, scale)
    if not silo or silo.book.opening is None:
        return None
    content = b"".join(map(bytes, silo.archive(True).chunks()))
    return {"ledger": b2a_base64(content).decode().strip()}


def restore(gateway: "Featured", scale: "Scale", stored: "Any") -> str:
    """A ledger that has gone on since the backup stays, or deliveries would be lost."""
    from weighgate.features.stock.archive import Archive  # a site with no silo has no room for it

    silo = _silo(gateway, scale)
    try:
        archive = Archive(BytesIO(a2b_base64(stored["ledger"])))
    except (ValueError, NotImplementedError):
        silo = None
    if not silo:
        raise Refusal("bad-backup", "its stock ledger cannot be used", 422)
    head = archive.head
    if head["series"] != silo.owner["series"] or silo.book.opening is None:
        owner = dict(silo.owner, series=head["series"], simulated=head["simulated"])
        head.update(owner)
        head["shifted"] = True  # nobody knows what has happened since the backup
        try:
            silo.replace(archive)
        except OSError as error:
            raise Refusal("storage", "its stock ledger could not be saved: %r" % error, 507)
        silo.owner = owner
    return ""
