"""Starts the log of weighings, the time of day and MQTT, each only if it is configured.

Nothing that runs on refers to this module, so that it can be dropped with the other start-up code.
"""

from weighgate.ondemand import load, unload
from weighgate.weighings.wall_clock import WallClock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate_fw.gateway import Gateway

_START_UP_CODE = (__name__, "weighgate.weighings.recovery", "weighgate.serve.mqtt.setup")


def start(gateway: "Gateway") -> None:
    """One that cannot start says why in the error log, and does not keep the others back."""
    wall_clock = gateway.activities["time"] = _wall_clock(gateway)
    gateway.status_parts.append(wall_clock.status)
    for section, begin in (("weighings", _start_log), ("time", _start_sntp), ("mqtt", _start_mqtt)):
        try:
            if section in gateway.config:
                begin(gateway)
        except ImportError as error:
            gateway.errors.note(section, "this board has no network (%s)" % error)
        except Exception as error:
            gateway.errors.note(section, error)
    # All that these held has been taken over, in less heap. They are emptied rather than let go:
    # a stale pointer on some stack would keep the whole list alive.
    entries: list = gateway.config["scales"]
    while entries:
        entries.pop().clear()
    unload(lambda name: name in _START_UP_CODE)


def _wall_clock(gateway: "Gateway") -> WallClock:
    board = gateway.platform.board
    if board is None or "battery_clock" not in board:
        return WallClock(gateway.uptime_s)
    from weighgate_fw.battery_clock import BatteryClock

    return BatteryClock(gateway.uptime_s, board, gateway.errors.note)


def _start_log(gateway: "Gateway") -> None:
    from weighgate.weighings import recovery, registers
    from weighgate.weighings.recorder import Recorder

    site = gateway.site
    capacity, on_flash = gateway.config["weighings"]["capacity"], gateway.platform.board is not None
    log = recovery.open_log(gateway.store, capacity, on_flash)
    gateway.attempt("weighings", lambda: recovery.save_boot(gateway.store, log))
    recorder = gateway.activities["weighings"] = Recorder(site, log, gateway.activities["time"])
    for entry in gateway.config["scales"]:
        if "record" in entry:
            scale, settings = site.scales.find(entry["id"]), entry["record"]
            recorder.automatic[scale.id] = "above" in settings
            if "above" in settings:
                trigger = load("weighgate.weighings.trigger").Trigger(scale, settings, recorder)
                scale.sums += (trigger,)
    registers.add_block(site.image, log.latest)
    gateway.record = recorder.record
    gateway.status_parts.append(log.status)
    if any(recorder.automatic.values()):
        gateway.spawn("weighings", recorder.run, gateway.errors.note)


def _start_sntp(gateway: "Gateway") -> None:
    from weighgate_fw.net import sntp

    gateway.spawn("time", sntp.keep_time, gateway)


def _start_mqtt(gateway: "Gateway") -> None:
    from weighgate.serve.mqtt import setup
    from weighgate_fw.net.mqtt_link import Link

    site, recorder = gateway.site, gateway.activities.get("weighings")
    outbox = setup.open_outbox(gateway.store, recorder and recorder.log, site.scales)
    publisher = setup.make_publisher(site, gateway.config, gateway.platform.unique_id(), outbox)
    if "setpoints" in gateway.activities:
        publisher.setpoints = load("weighgate.setpoints.mqtt").States(
            gateway.activities["setpoints"]
        )
    link = gateway.activities["mqtt"] = Link(gateway, publisher)
    gateway.status_parts.append(link.status)
    gateway.spawn("mqtt", link.run)
