"""Puts the alarms together, and takes up those that were active before the restart."""

from weighgate.compat import const
from weighgate.features.alarms import registers, watches
from weighgate.features.alarms.alarm import LOST, WORDS, Alarm
from weighgate.features.alarms.bank import Bank
from weighgate.features.alarms.journal import EVENTS, FILE, VERSION, Journal
from weighgate.features.alarms.limits import Limits
from weighgate.ondemand import load
from weighgate.scales.decimal_text import parse, to_text
from weighgate.state import ledger

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from weighgate.needs import Starting, Supplies, Timed

    class Needs(Starting, Timed, Protocol): ...


_GRACE_S = const(10)  # modules that get their power with the gateway take 3 s, and must be found
_WATCHES = {
    "flow": watches.FlowWatch,
    "days_left": watches.DaysWatch,
    "warning": watches.WarningWatch,
}


def start(gateway: "Needs", supplies: "Supplies") -> Bank:
    config: Any = gateway.config
    site, head = gateway.site, ledger.read_head(gateway.store)
    entries = sorted(config["alarms"], key=lambda each: each["id"])
    alarms = [_make(gateway, supplies, head, each) for each in entries]
    journal = Journal(gateway.store, supplies.wall_clock(), alarms)
    _take_up(gateway, journal, alarms)
    bank = Bank(site, alarms, journal, gateway.uptime_s)
    if any(each.relay for each in alarms):
        bank.relays, bank.lack = supplies.terminals("relays")
    if site.plc_commands:
        bank.plc = load("weighgate.features.alarms.plc")
    served = bank.registers
    site.image.add_block(registers.ALARMS_AT, 1, registers.REGISTERS, served.fill)
    site.image.inputs += ((registers.INPUTS_AT, registers.REGISTERS, served.word_at),)
    gateway.status_parts.append(bank.status)
    gateway.spawn("alarms", bank.run)
    return bank


def _make(gateway: "Needs", supplies: "Supplies", head: "Any", entry: "Any") -> Alarm:
    scale, source = gateway.site.scales.find(entry["scale"]), entry["source"]
    texts = [entry.get(key) or entry.get("days_" + key) for key in ("below", "above", "hysteresis")]
    watch = _WATCHES.get(source, watches.Watch)(scale, source, Limits(*texts), gateway.features)
    watch.own_unit = entry.get("unit")
    grace_s = gateway.uptime_s() + _GRACE_S
    if source == "flow":
        grace_s += sum(flow["over_s"] for it, flow in supplies.scales_with("flow") if it is scale)
    uid = head["first"] + ledger.look_up(head["numbers"], scale.id)
    alarm = Alarm(entry["id"], entry["name"], watch, uid, grace_s)
    if entry["delay_ms"]:
        alarm.delay_ms = entry["delay_ms"]
    if "relay" in entry:
        alarm.relay = entry["relay"]
    if "unbound" in entry:
        alarm.unbound = True
    return alarm


def _take_up(gateway: "Needs", journal: Journal, alarms: "list[Alarm]") -> None:
    try:
        saved = gateway.store.read_json(FILE)
        if saved is None:
            return
        _check(saved)
    except (OSError, ValueError, KeyError, TypeError):
        gateway.errors.note(FILE, "it was damaged, so every alarm is active")
        for alarm in alarms:
            alarm.raise_by(LOST)
            journal.note(alarm, "raised")
        return
    journal.events, states = saved["events"][-EVENTS:], saved["active"]
    # One that watches the same value is the same alarm if it has kept its name, or else its id.
    for keys in ((0, 1), (1,), (0,)):
        for alarm in alarms:
            own = alarm.id, alarm.name, alarm.uid, alarm.watch.source
            found = [it for it in states if all(it[at] == own[at] for at in keys + (2, 3))]
            if found and not alarm.raised:
                alarm.raised, alarm.raised_by, alarm.acknowledged = found[0][4:]
                journal.is_behind = journal.is_behind or len(keys) == 1
                states.remove(found[0])
    journal.is_behind = journal.is_behind or bool(states)  # or a later alarm would inherit one


def _check(saved: "Any") -> None:
    is_sound = (
        saved["version"] == VERSION and type(saved["events"]) is type(saved["active"]) is list
    )
    for _, _, _, _, raised, raised_by, acknowledged in saved["active"]:
        is_sound = is_sound and raised_by in WORDS and raised & raised_by
        is_sound = is_sound and type(acknowledged) is bool
    for unix_s, _, _, _, _, value, _ in saved["events"]:
        is_sound = is_sound and unix_s >> 32 == 0
        is_sound = is_sound and (value is None or type(value) is str and _is_number(value))
    if not is_sound:
        raise ValueError


def _is_number(text: str) -> bool:
    return text == to_text(*parse(text))
