"""Finds each silo's ledger. A file is named by its scale's uid, so it follows a new id or name."""

import os
from binascii import crc32

from weighgate.features.stock.archive import Archive
from weighgate.features.stock.bank import Bank
from weighgate.features.stock.config import parse_zone
from weighgate.features.stock.registers import add_rows
from weighgate.features.stock.silo import Silo
from weighgate.features.stock.zone import Zone
from weighgate.state import ledger

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.stock.bank import Needs
    from weighgate.features.stock.shapes import Owner
    from weighgate.needs import Supplies

_FILE = "stock-%d"
_DAMAGED = "stock.damaged"


def start(gateway: "Needs", supplies: "Supplies") -> "Bank | None":
    config: Any = gateway.config
    site, store, wanted = gateway.site, gateway.store, supplies.scales_with("stock")
    if not wanted:
        return None
    name = config.get("stock", {}).get("time_zone", "UTC")
    bank = Bank(gateway, supplies.wall_clock(), Zone(name, parse_zone(name)))
    head = ledger.read_head(store)
    uids = {it.id: head["first"] + ledger.look_up(head["numbers"], it.id) for it in site.scales}
    strays = [] if store.problem else _strays(gateway, head, list(uids.values()))
    for scale, settings in wanted:
        wiring = crc32(repr((sorted(ledger.true_of(head, scale)), scale.kind)).encode()) >> 2
        series = int.from_bytes(os.urandom(3), "big")
        owner: Owner = {
            "series": series,
            "wiring": wiring,
            "copy": head["copy"],
            "simulated": False,
        }
        silo = Silo(scale, settings, bank.zone, store.path(_FILE % uids[scale.id]), owner)
        silo.problem = store.problem or _take_up(gateway, silo, strays)
        silo.is_stopped = bool(silo.problem)
        bank.silos[scale.id] = silo
        below = [scale]
        for each in below:
            below += each.members
            each.followers += (silo,)
            if each.kind:
                silo.calibrations += ("calibration %d" % each.id,)
    add_rows(site.image, bank.silos)
    gateway.status_parts.append(bank.status)
    gateway.spawn("stock", bank.run)
    return bank


def _strays(gateway: "Needs", head: "Any", uids: "list[int]") -> "list[str]":
    """The files from before the uids were lost. Those of scales that were removed are spent."""
    found = []
    for name in ledger.file_names(gateway.store):
        uid = int(name[6:]) if name[:6] == _FILE[:6] and name[6:].isdigit() else 0
        if uid and uid not in uids:
            if head["first"] < uid < head["first"] + head["next"]:
                gateway.spent_files = list(gateway.spent_files) + [name]
            else:
                found.append(gateway.store.path(name))
    return found


def _read(path: str) -> "Archive | None":
    try:
        with open(path, "rb") as file:
            return Archive(file)
    except OSError as error:
        if error.errno != 2:  # ENOENT
            raise
        return None


def _claim(silo: Silo, strays: "list[str]") -> "Archive | None":
    """Only its name can tell whose a stray file is."""
    for path in strays:
        try:
            archive = _read(path)
        except (ValueError, NotImplementedError):
            continue
        if archive and archive.head["name"] == silo.scale.name:
            os.rename(path, silo.path)
            archive.head["shifted"] = True
            return archive
    return None


def _take_up(gateway: "Needs", silo: Silo, strays: "list[str]") -> "str | None":
    """Returns why the ledger cannot be kept."""
    try:
        try:
            archive = _read(silo.path) or _claim(silo, strays)
        except ValueError:
            os.rename(silo.path, gateway.store.path(_DAMAGED))
            words = "the stock ledger of %s was damaged, so a new one begins"
            gateway.errors.note("stock", words % silo.scale.name)
            return None
    except NotImplementedError:
        return "its stock ledger is from a newer weighgate"
    except OSError as error:
        return "its stock ledger could not be read: %r" % error
    if archive:
        head, owner = archive.head, silo.owner
        owner["series"], owner["simulated"] = head["series"], head["simulated"]
        # With a configuration between that kept no ledger, a zero may have gone unseen.
        if head["wiring"] != owner["wiring"] or not 0 <= owner["copy"] - head["copy"] <= 1:
            head["shifted"] = True
        silo.take_up(archive)
        silo.is_unsaved = head["copy"] != owner["copy"] or head["shifted"]
    return None
