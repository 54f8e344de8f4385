"""From a configuration file to a running gateway. Only what the configuration uses is imported."""

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.heap import require_room
from weighgate.ondemand import load, unload
from weighgate.storage import Store, on_writing
from weighgate_fw.restart_note import leave_note
from weighgate_fw.start import features, last_restart, networks, stored
from weighgate_fw.supervisor import WATCHDOG_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.shapes import Config, Profile
    from weighgate_fw.adapters.hardware import Hardware
    from weighgate_fw.gateway import Gateway

_MOST_PROBLEMS = const(20)
# In a full heap an ESP32 works for seconds on end, at start-up and in set-up mode. No relay is on.
_PATIENT_WATCHDOG_MS = const(30_000)
_NETWORK_CODE_BYTES = const(9000)  # the servers take more than this and what start-up gives back


def build(
    platform: "Hardware", config_path: str, data_dir: str, feed: "Callable[[], None]"
) -> "Gateway":
    if _is_esp32(platform):
        platform.start_watchdog(_PATIENT_WATCHDOG_MS)
    store = Store(data_dir)
    cause, early_failures, unfit = last_restart.take(store)
    notes: list[str] = []
    if unfit and stored.give_way(store, config_path):
        notes, unfit = [stored.GAVE_WAY, cause or ""], None
    if hasattr(platform, "start_afresh") and not unfit:
        config, problems = _configure_by_copy(platform, config_path, store, feed, cause)
    else:
        config, refused, problems = _check(config_path, platform.board, store, feed, unfit)
        problems = refused + problems
    problems = notes + problems
    paused = stored.take_up_set_up_mode(store, config)
    stored.let_go()
    feed()
    for port in platform.board["ports"] if platform.board else ():
        config["ports"].setdefault(port, {"echo": False})  # so that an empty port can be scanned
    gateway = load("weighgate_fw.gateway").Gateway(platform, config, config_path, data_dir)
    unload(lambda name: name == "weighgate.assembly")
    gateway.config_problems = problems[:_MOST_PROBLEMS]
    if paused is not None:
        load(stored.PAUSING).carry_out(gateway, paused)
    if cause:
        gateway.restart_cause, gateway.early_failures = cause, early_failures
    features.keep_for_features(config)
    gateway.store.problem = store.problem
    gateway.attempt(
        "secrets.json", lambda: gateway.secrets.update(store.read_json("secrets.json") or {})
    )
    stored.take_up(gateway)
    # Only a plain ESP32 has `pieces`. A restore asks every feature for its share.
    if hasattr(platform, "pieces") and not stored.copies().exists(store.path("restore.parts")):
        features.forget_unused(config)
    stored.let_go()
    feed()
    # An ESP32's radio aborts, with no exception, if the site or our own code takes its memory.
    require_room(_NETWORK_CODE_BYTES)
    if not networks.may_follow_wire(gateway):
        networks.power_up(gateway, feed)
    return gateway


def _is_esp32(platform: object) -> bool:
    return getattr(platform, "name", None) == "esp32"


def _check(
    path: str,
    board: "Profile | None",
    store: Store,
    feed: "Callable[[], None]",
    unfit: "str | None",
) -> "tuple[Config, list[str], list[str]]":
    """The configuration, why an upload was refused, and the stored file's own problems."""
    from weighgate.config import parts, take_waiting_upload

    alone = parts.has_one_user = board is not None  # on a PC, our caller may use this code too
    refused = take_waiting_upload(path, board, feed)
    config, problems = _read_config(path, board, unfit)
    if problems:
        store.problem = "no sound configuration runs"
    elif not stored.is_adopted(store, path):
        feed()
        config = _adopt(path, config, board, store, refused, feed)
    unload(lambda name: name.startswith("weighgate.config"), alone)
    return config, refused, problems


def _adopt(
    path: str,
    config: "Config",
    board: "Profile | None",
    store: Store,
    notes: "list[str]",
    feed: "Callable[[], None]",
) -> "Config":
    adopting, given = load(stored.ADOPTING), stored.copies().checksum(path)
    try:
        for words in adopting.adopt(store, path, config, feed):
            _say(path, words)
    except (OSError, Refusal) as error:
        if adopting.give_way(store, path):
            notes += [stored.GAVE_WAY, str(error)]
        if not stored.is_adopted(store, path):
            store.problem = "the changed configuration could not be stored: make room, and restart"
            notes += [store.problem, str(error)]
    stored.let_go()
    feed()
    if stored.copies().checksum(path) == given:
        return config
    config.clear()  # type: ignore[attr-defined]
    return load("weighgate.config").load_file(path, board)


def may_give_way(data_dir: str, why: str) -> bool:
    """After a start that failed: whether the next will put the configuration before back."""
    store = Store(data_dir)
    was_saved = stored.was_saved(store)
    if was_saved:
        leave_note(store, why, 0, True)
    return was_saved


def _configure_by_copy(
    platform: "Any", path: str, store: Store, feed: "Callable[[], None]", cause: "str | None"
) -> "tuple[Config, list[str]]":
    """With a `cause` of the last restart to report, there is no fresh start: it would be lost."""
    copies = load("weighgate_fw.start.checked_copy")
    copy = copies.read(store, path, platform.firmware) if stored.is_adopted(store, path) else None
    stored.let_go()
    if copy is None:
        config, refused, problems = _check(path, platform.board, store, feed, None)
        feed()
        if not store.problem and copies.write(store, path, platform.firmware, config, refused):
            feed()  # the watchdog runs on through a fresh start
            if not cause:
                platform.start_afresh()
        copy = config, refused + problems
    platform.start_afresh = None
    unload(lambda name: name.endswith(".checked_copy"))
    return copy


def _read_config(
    path: str, board: "Profile | None", unfit: "str | None"
) -> "tuple[Config, list[str]]":
    """With a missing, broken or `unfit` file there are no scales, but there is a way in."""
    reader = load("weighgate.config")
    try:
        if not unfit:
            return reader.load_file(path, board), []
        problems = [unfit]
    except reader.ConfigError as error:
        problems = error.problems[:_MOST_PROBLEMS]
    except OSError:
        problems = ["there is no configuration yet"]
    for problem in problems:
        _say(path, problem)
    return load("weighgate.config.rescue").rescue(path, board), problems


def _say(path: str, words: str) -> None:
    """Not `error_log.say`: a build joins that to the gateway, which leaves a check no room."""
    try:
        print("%s: %s" % (path, words))
    except OSError:
        pass  # on a PC, the output's disk may be full


def start(gateway: "Gateway") -> None:
    """Starts all that needs no socket."""
    config, radio_follows = gateway.config, networks.may_follow_wire(gateway)
    features.start_features(gateway)
    # Before the first sample: a calibration that was cut off has left its scale's weight wrong.
    stored.resume_jobs(gateway)
    stored.let_go()
    features.release_lists(config)
    pump, platform = gateway.site.pump, gateway.platform
    if _is_esp32(platform) and gateway.paused is None:
        platform.start_watchdog(WATCHDOG_MS)()
    pump.start(platform.start_timer(pump.run), platform.wire_must_wait)
    if platform.board is not None and gateway.site.rtu_slave is not None:
        on_writing[0] = gateway.site.rtu_slave.guard_replies
        if platform.name == "rp2":
            from weighgate.quiet import collect_early

            pump.collect = collect_early
    if radio_follows:
        networks.power_up(gateway, lambda: None)
    if "rtu" in config["modbus"] or config["modbus"].get("tcp", {}).get("allow_writes"):
        from weighgate_fw import plc_tasks

        gateway.spawn("plc", plc_tasks.run_block, gateway)
        gateway.spawn("plc", plc_tasks.run_coils, gateway)
    if gateway.paused is not None:
        gateway.spawn("set-up", load("weighgate_fw.resuming").resume_when_idle, gateway)
    if any("pending" in module for module in config["modules"]):
        load("weighgate.polling.pending").start(gateway)


async def go_online(gateway: "Gateway", console: bool) -> "list[Any]":
    """Starts console, networks and servers. Returns the servers, whose progress is watched."""
    if console:
        gateway.spawn("console", load("weighgate_fw.console").run, gateway)
    has_network = networks.keep_up(gateway)
    unload(lambda name: name.endswith("features.table"))
    opening = load("weighgate_fw.start.servers").open_all(gateway, has_network)
    # The heap is fullest while the servers' code loads. From here on, this module has no names.
    unload(lambda name: name == __name__, gateway.platform.board is not None)
    return await opening
