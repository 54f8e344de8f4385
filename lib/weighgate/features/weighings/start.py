"""Opens the log, and gives its triggers to the scales that record by themselves."""

import os

from weighgate.features.weighings import owners, recovery, registers
from weighgate.features.weighings.record import Weighing
from weighgate.features.weighings.recorder import Recorder
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from weighgate.needs import Recording, Starting, Supplies

    class Needs(Starting, Recording, Protocol): ...


def start(gateway: "Needs", supplies: "Supplies") -> Recorder:
    config: Any = gateway.config
    site, wall_clock = gateway.site, supplies.wall_clock()
    on_flash = gateway.platform.board is not None
    log = recovery.open_log(gateway.store, config["weighings"]["capacity"], on_flash)
    recording = [scale.id for scale, _ in supplies.scales_with("record")]
    log.unsaved = gateway.store, owners.find_owners(gateway.store, log, site.scales, recording)
    gateway.attempt("weighings", log.save_start)
    recorder, wall_clock.boot = Recorder(site, log, wall_clock), log.boot
    if recovery.has_file(log, "marks.json"):
        gateway.attempt("weighings", lambda: log.state().read_marks(gateway.store, log))
    if log.last and any(name.startswith("fills-") for name in os.listdir(log.folder)):
        log.fills = load("weighgate.features.weighings.fills").Fills(log.folder)
    if not all(Weighing(record).unix_s for record in log.latest.values()):
        log.state().date_latest(log)
    dated = [(it.sequence, it.unix_s) for it in map(Weighing, log.latest.values()) if it.unix_s]
    wall_clock.not_before_s, log.on_demand = max(dated + [(0, 0)])[1], gateway.on_demand
    recorder.gateway, wall_clock.on_told = gateway, recorder.time_told
    for scale, settings in supplies.scales_with("record"):
        recorder.automatic[scale.id] = "above" in settings
        if "above" in settings:
            make = load("weighgate.features.weighings.trigger").Trigger
            scale.followers += (make(scale, settings, recorder),)
    registers.add_block(site.image, log.latest)
    gateway.record = recorder.record
    gateway.status_parts.append(log.status)
    if any(recorder.automatic.values()):
        gateway.spawn("weighings", recorder.run, gateway.errors.note)
    return recorder
