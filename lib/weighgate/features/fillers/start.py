"""Puts the fillers together, and takes up a fill that a restart has cut off."""

from weighgate.features.fillers import registers
from weighgate.features.fillers.bank import Bank
from weighgate.features.fillers.books import Books
from weighgate.features.fillers.cycle import RECORDING, RESTART, Cycle
from weighgate.features.fillers.filler import Filler
from weighgate.features.fillers.tally import Tally
from weighgate.features.weighings.fills import Fills
from weighgate.ondemand import load
from weighgate.state import ledger

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.fillers.bank import Needs
    from weighgate.needs import Supplies


def start(gateway: "Needs", supplies: "Supplies") -> Bank:
    config: Any = gateway.config
    site, bank = gateway.site, Bank(gateway)
    if site.plc_commands:
        bank.plc = load("weighgate.features.fillers.plc")
    bank.announce_pauses = supplies.pause_announcer()
    for entry in sorted(config["fillers"], key=lambda each: each["id"]):
        bank.fillers.append(_make(gateway, supplies, bank, dict(entry)))
    served = registers.Registers(bank)
    layout = registers.FILLERS_AT, registers.ROWS, registers.ROW_REGISTERS
    site.image.add_block(layout[0], layout[1], layout[2], served.fill, registers.SECOND_HALVES)
    site.image.inputs += ((registers.INPUTS_AT, registers.ROWS, served.word_at),)
    site.pump.add(bank)
    gateway.status_parts.append(bank.status)
    gateway.spawn("fillers", bank.run)
    return bank


def _make(gateway: "Needs", supplies: "Supplies", bank: Bank, settings: "Any") -> Filler:
    site, store = gateway.site, gateway.store
    scale = site.scales.find(settings["scale"])
    recorder: Any = gateway.features.get("weighings")
    relays, no_relays = _terminals(supplies, settings, "relay")
    inputs, no_inputs = _terminals(supplies, settings, "input")
    head = ledger.read_head(store)
    tally = Tally(store, settings, head["first"] + ledger.look_up(head["numbers"], scale.id))
    books = Books(store, recorder, tally, settings["id"], scale)
    cycle = Cycle(scale, settings, relays, site.clock.ticks_ms)
    filler = Filler(bank, cycle, tally, books)
    filler.lack = store.problem or no_relays or no_inputs
    gateway.attempt(tally.name, tally.take_up)
    if recorder is None:
        filler.lack = "the log could not be opened; /api/status says why"
    elif not store.problem:
        recorder.log.fills = recorder.log.fills or Fills(recorder.log.folder)
        gateway.attempt(filler.name, books.take_up)
    if books.fill:
        cycle.state, cycle.cause = RECORDING, RESTART
    if inputs:
        make = load("weighgate.features.fillers.switches").Switches
        bank.switches += (make(filler, inputs),)
    own: tuple = (cycle,)
    scale.followers = own + scale.followers  # the first to settle
    return filler


def _terminals(supplies: "Supplies", settings: "Any", kind: str) -> "tuple[Any, str | None]":
    if any(key.endswith("_" + kind) for key in settings):
        return supplies.terminals("relays" if kind == "relay" else "inputs")
    return None, None
