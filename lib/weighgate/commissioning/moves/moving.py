"""Requests after which a module is silent for a while, or answers somewhere else.

The module leaves the poll schedule in the instant that such a request ends. It is then looked for
where it should be, and where it was; what is found decides the outcome, whatever the reply said.
"""

from weighgate.commissioning.basics import unknown
from weighgate.commissioning.parameters.rows import RESETS_LINE
from weighgate.compat import const, sleep_ms
from weighgate.drivers.facts import claims
from weighgate.drivers.state import STARTING
from weighgate.errors import Refusal
from weighgate.families.table import facts, is_complaint
from weighgate.polling import pending
from weighgate.polling.command import ModuleCommand, NoReply, NotSent, Refused, ask
from weighgate.polling.turn import LINE_BUSY, REFUSED, SILENT
from weighgate.shallow import shallow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.claim import Claim
    from weighgate.commissioning.parameters.rows import Action
    from weighgate.needs import Maintaining
    from weighgate.polling.module import Module
    from weighgate.shapes import LineConfig
    from weighgate.wire.query import Query

_REPLY_MS = const(500)
_WITHIN_MS = const(6000)
_PROBE_EVERY_MS = const(110)  # within every family's rate limit
_PROBES = const(4)
_SILENT_PROBES = const(3)
_COMPLAINT_MS = const(600)
_SAMPLE_MS = const(2500)
_TOLERANCE_DIVISIONS = const(2)


def line_of(config: "LineConfig") -> "LineConfig":
    return {key: config[key] for key in pending.LINE_KEYS}  # type: ignore[return-value]


async def record(
    gateway: "Maintaining", module: "Module", line: "LineConfig | None", save: bool = True
) -> None:
    """Make `line` the module's `pending`, in the file and then here; None removes that."""
    config = module.config
    changes: LineConfig | None = line and (
        {key: new for key, new in line.items() if new != config.get(key)} or line  # type: ignore[assignment]
    )
    try:
        # The present settings too, in case an earlier save of them failed.
        await shallow(pending.edit(gateway, module, dict(line_of(config), pending=changes), save))
    except OSError as error:
        raise Refusal("storage", "the configuration could not be saved: %s" % error, 507)
    except Exception as error:
        problems = getattr(error, "problems", None)
        if not problems:
            raise
        raise Refusal("clash" if "also answers" in problems[0] else "bad-config", problems[0])
    if save:
        config.pop("pending", None)
        if changes:
            config["pending"] = changes


async def require_vacant(module: "Module", line: "LineConfig") -> None:
    """The configuration knows nothing of a device that is on the wire but not in the file."""
    # After a power cut, a module with twin addresses speaks whichever protocol it hears first.
    twins = claims(facts(module.config["model"]), line["protocol"], line["address"])
    for protocol, address in sorted(twins, key=lambda twin: twin[0] != line["protocol"]):
        place: LineConfig = dict(line, protocol=protocol, address=address)  # type: ignore[assignment]
        if await _has_stranger(module, place):
            words = (place["address"], place["protocol"], place["baud"])
            raise Refusal("clash", "another device already answers at address %d, %s %d" % words)


async def _has_stranger(module: "Module", line: "LineConfig") -> bool:
    now = module.config
    if (line["protocol"], line["address"]) != (now["protocol"], now["address"]):
        return await _is_heard(module, line)
    # The module itself may answer: a UART does not mind the stop bits, and some mind no more.
    # If so, it answers just as well at settings where nobody should be.
    kind, control = facts(now["model"]), line.copy()
    if line["baud"] != now["baud"]:
        control["baud"] = [b for b in kind.BAUDS if b not in (now["baud"], line["baud"])][-1]
    elif line["format"][:2] != now["format"][:2]:
        known = (now["format"][:2], line["format"][:2])
        control["format"] = [f for f in kind.FORMATS[now["protocol"]] if f[:2] not in known][0]
    else:
        return False
    return await _is_heard(module, line) and not await _is_heard(module, control)


async def _is_heard(module: "Module", line: "LineConfig") -> bool:
    """At its own address, what is no sound reply may be the module's complaint."""
    is_own, quiet = line["address"] == module.config["address"], 0
    for _ in range(2 * _SILENT_PROBES):
        await sleep_ms(module.driver.spacing_ms)
        command = await pending.probe(module, line)
        if not command.started or command.failure == LINE_BUSY:
            continue
        refused = command.failure == REFUSED
        refused = refused and not is_complaint(line["protocol"], command.refusal_code)
        if command.payload is not None or refused or command.failure != SILENT and not is_own:
            return True
        quiet += 1
        if quiet == _SILENT_PROBES:
            return False
        if command.failure != SILENT:  # a module may complain of everything in its first second
            await sleep_ms(_COMPLAINT_MS)
    raise NotSent("port-busy", "the port is too busy to look for other devices")


async def _answers(module: "Module", line: "LineConfig") -> bool:
    for _ in range(_PROBES):
        await sleep_ms(_PROBE_EVERY_MS)
        if (await pending.probe(module, line)).payload is not None:
            return True
    return False


async def send_and_find(claim: "Claim", query: "Query", silence_ms: int) -> "tuple[bool, bool]":
    """Whether the request was acknowledged, and whether the module is at its `pending`.

    A silence is a restart, in which a module may zero itself or forget its zero. The scale is then
    in doubt, unless it reads as before.
    """
    if not silence_ms or claim.scale() is None:
        return await _send_and_find(claim, query, silence_ms)
    tolerance = _TOLERANCE_DIVISIONS * await claim.link.division()
    claim.withhold()
    await claim.await_sample(lambda: True, _SAMPLE_MS)
    sample, before = claim.sample, None
    if claim.scale() not in claim.risks:
        claim.why = "it does not read as before its module's restart"
        before = claim.risk()
    try:
        outcome = await _send_and_find(claim, query, silence_ms)
    except (NotSent, Refused):
        if before:
            claim.spare(before)
        raise
    if before and await claim.await_sample(lambda: claim.reads_as(sample, tolerance), _SAMPLE_MS):
        claim.spare(before)
    return outcome


async def _send_and_find(claim: "Claim", query: "Query", silence_ms: int) -> "tuple[bool, bool]":
    module = claim.link.module
    port = module.port
    parted = []

    class LastWord(ModuleCommand):
        def hand_back(self, sent_us: int) -> None:
            port.schedule.remove(module)
            module.start_checks(after_failure=True)
            parted.append(self)

    try:
        try:
            await ask(module, query, False, _REPLY_MS, _WITHIN_MS, LastWord)
        except NoReply:
            pass
        if silence_ms:
            with port.pump:
                module.withdraw_weights(STARTING)
            await sleep_ms(silence_ms)
            with port.pump:
                module.withdraw_weights()
        moved = "pending" in module.config and await _answers(module, module.config["pending"])
        if moved:
            await pending.adopt(claim.gateway, module)
        elif not await _answers(module, {}):
            raise unknown("%s has not answered since" % module.name)
        return parted[0].payload is not None, moved
    finally:
        with port.pump:
            if parted:
                module.spoke(port.clock.ticks_us())
                port.schedule.add(module)
                port.replan()


async def restart(claim: "Claim", action: "Action", raws: "list[int]") -> None:
    link, gateway = claim.link, claim.gateway
    module = link.module
    await link.require_answer()
    now = line_of(module.config)
    factory = now
    if action.traits & RESETS_LINE:
        kind = link.facts()  # with twin addresses, it has no protocol of its own to return to
        has_twin = len(claims(kind, now["protocol"], now["address"])) > 1
        protocol = now["protocol"] if has_twin else kind.PROTOCOLS[0]
        factory = {
            "protocol": protocol,
            "address": kind.ADDRESSES[protocol][0],
            "baud": kind.FACTORY_BAUD,
            "format": kind.FORMATS[protocol][0],
        }
    query = link.action_query(action, raws)
    if factory == now:
        acknowledged, moved = await send_and_find(claim, query, link.restart_ms)
    else:
        try:
            await record(gateway, module, factory, save=False)
            await require_vacant(module, factory)
            await record(gateway, module, factory)
        except Refusal as error:
            words = "it may return to its factory address: " + error.message
            raise NotSent(error.code, words, error.status)
        acknowledged, moved = await move(claim, query, link.restart_ms)
    if not acknowledged and not moved:
        raise unknown("%s: no reply" % module.name)


async def move(claim: "Claim", query: "Query", silence_ms: int) -> "tuple[bool, bool]":
    """As `send_and_find`. Afterwards `pending` is gone, or is being watched."""
    gateway, module = claim.gateway, claim.link.module
    try:
        try:
            outcome = await send_and_find(claim, query, silence_ms)
        except (NotSent, Refused):
            await record(gateway, module, None)
            raise
        if "pending" in module.config:
            await record(gateway, module, None)
        return outcome
    finally:
        if "pending" in module.config:
            pending.watch(gateway, module)
