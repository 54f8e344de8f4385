"""The `modules` section. What a model can do is in its family's `facts`."""

from weighgate.config import limits
from weighgate.config.parts import pack
from weighgate.config.problems import loose, show, to_text
from weighgate.config.section import REQUIRED, Section, has_room, match, to_whole
from weighgate.drivers.base import family as file_of
from weighgate.drivers.facts import Facts, claims
from weighgate.families.table import ALL_FACTS, INSTRUMENTS, MODELS, facts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.config.ports import Ports
    from weighgate.shapes import Profile

_LINE_KEYS = ("protocol", "address", "baud", "format")
_TIMING_KEYS = ("poll_ms", "timeout_ms", "offline_ms")
_OWNERS = {key: model for model in MODELS for key in facts(model).OPTIONS}
_OPTION_KEYS = tuple(sorted(_OWNERS)) + ("stream", "pending")
_COMMON_KEYS = ("name", "model", "port") + _LINE_KEYS + _TIMING_KEYS
_KEYS = _COMMON_KEYS + _OPTION_KEYS


def read_modules(top: Section, ports: "Ports") -> "dict[str, Facts | None]":
    """Return each module's facts by its name; None where the model is in doubt."""
    entries = top.entries("modules", limits.MODULES)
    top.values["modules"] = entries
    families: dict[str, Facts | None] = {}
    taken: dict[tuple[str, str], dict[int, str]] = {}
    sharing: dict[str, int] = {}
    streaming = []
    for index, written in enumerate(entries):
        pack(index + 1, 8)
        name = to_text(written.get("name")) if isinstance(written, dict) else None
        where = "module %s" % show(name) if name else "modules, entry %d" % (index + 1)
        if not isinstance(written, dict):
            top.problems.add(where, "this is %s; use an object, in { }" % show(written))
            continue
        instrument = match(written.get("model"), INSTRUMENTS)
        own = instrument and file_of(instrument, "config")
        module = Section(written, _COMMON_KEYS + own.KEYS if own else _KEYS, where, top.problems)
        name = module.text("name", REQUIRED, limits.NAME_CHARS) or name
        if name in families:
            module.refuse("name", "an earlier module has that name, so choose another")
        family = _read_model(module, ports.board)
        port = ports.read_use(module)
        if port and port == ports.plc:
            module.refuse("port", "modbus.rtu uses it for the PLC, so move one to another port")
        _read_timing(module)
        if family:
            _read_line(module, family)
            if own:
                family = own.read(module, top)
            else:
                _read_options(module, family)
                _read_pending(module, family)
        if name and name not in families:
            families[name] = family
        if port:
            sharing[port] = sharing.get(port, 0) + 1
            if family:
                _claim_addresses(module, family, taken)
            if module.values.get("stream"):
                streaming.append((where, port, bool(own)))
        entries[index] = module.values
    for where, port, always in streaming:
        if sharing[port] > 1:
            message = "stream is true, but it shares %s; give it a port alone, or remove stream"
            if always:
                message = "it needs a port alone, but it shares %s"
            top.problems.add(where, message % show(port))
    return families


def _read_model(module: Section, board: "Profile | None") -> "Facts | None":
    written = loose(to_text(module.written.get("model")) or "")
    if not has_room(module, written, board):
        return None
    plate = {name: model for model in MODELS for name in facts(model).PLATES}.get(written)
    model = module.keep("model", plate) or module.choice("model", MODELS + INSTRUMENTS, REQUIRED)
    return model and facts(model)


def _read_timing(module: Section) -> None:
    poll_ms = module.whole("poll_ms", 0, 60_000)
    module.whole("timeout_ms", 1, 10_000)
    offline_ms = module.whole("offline_ms", 10, 300_000)
    if poll_ms and offline_ms and offline_ms <= poll_ms:
        module.refuse("offline_ms", "use more than poll_ms, which is %d" % poll_ms)


def _read_line(module: Section, family: Facts) -> None:
    protocol = module.choice("protocol", family.PROTOCOLS, family.PROTOCOLS[0])
    module.choice("baud", family.BAUDS, family.FACTORY_BAUD)
    if protocol:
        module.choice("format", family.FORMATS[protocol], family.FORMATS[protocol][0])
        _read_address(module, family, protocol, family.ADDRESSES[protocol][0])


def _read_address(section: Section, family: Facts, protocol: str, default: "int | None") -> None:
    lowest, highest = family.ADDRESSES[protocol]
    address = to_whole(section.written.get("address"))
    if address is not None and not lowest <= address <= highest:
        for other in family.PROTOCOLS:
            first, last = family.ADDRESSES[other]
            if first <= address <= last:
                twin = address - first + lowest
                mend = 'that is a %s address, so use %d (0x%02X), or set "protocol" to "%s"'
                section.refuse("address", mend % (other, twin, twin, other))
                return
    section.whole("address", lowest, highest, default)


def _read_options(module: Section, family: Facts) -> None:
    for key in _OWNERS:
        if key in family.OPTIONS:
            module.choice(key, family.OPTIONS[key])
        elif module.has(key):
            module.refuse(key, 'only the model "%s" has this choice, so remove it' % _OWNERS[key])
    if module.flag("stream") and module.values.get("protocol") not in (None, family.STREAMS):
        protocols = " or ".join('"%s"' % each.STREAMS for each in ALL_FACTS if each.STREAMS)
        module.refuse("stream", "only the protocol %s streams, so remove it" % protocols)
        del module.values["stream"]


def _read_pending(module: Section, family: Facts) -> None:
    pending = module.section("pending", _LINE_KEYS)
    if not pending:
        return
    pending.choice("baud", family.BAUDS)
    protocol = pending.choice("protocol", family.PROTOCOLS) or module.values.get("protocol")
    if protocol:
        pending.choice("format", family.FORMATS[protocol])
        _read_address(pending, family, protocol, None)


def _claim_addresses(
    module: Section, family: Facts, taken: "dict[tuple[str, str], dict[int, str]]"
) -> None:
    now = module.values
    if "address" not in now:
        return
    port, later = now["port"], now.get("pending", {})
    for key, line in (("address", now), ("pending.address", later)):
        address = line.get("address", now["address"])
        for claim in claims(family, line.get("protocol", now["protocol"]), address):
            holder = taken.setdefault((port, claim[0]), {}).setdefault(claim[1], module.where)
            if holder is not module.where:
                message = "%s is %d, but on %s %s also answers to %s address %d;"
                message += " give one of them another address"
                module.note(message % ((key, address, show(port), holder) + claim))
                return
