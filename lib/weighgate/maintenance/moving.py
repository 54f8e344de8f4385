"""Requests after which a module is silent for a while, or answers somewhere else.

The module leaves the poll schedule in the instant that such a request ends. It is then looked for
where it should be, and where it was; what is found decides the outcome, whatever the reply said.
"""

from weighgate.compat import const, sleep_ms
from weighgate.drivers.rows import RESETS_LINE
from weighgate.drivers.state import STARTING
from weighgate.errors import Refusal
from weighgate.maintenance.link import unknown
from weighgate.ondemand import unload
from weighgate.polling import pending
from weighgate.polling.command import ModuleCommand, NoReply, NotSent, Refused, ask
from weighgate.polling.turn import LINE_BUSY, SILENT
from weighgate.shallow import shallow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.drivers.rows import Action
    from weighgate.maintenance.claim import Claim
    from weighgate.needs import Maintaining
    from weighgate.polling.module import Module
    from weighgate.shapes import LineConfig
    from weighgate.wire.query import Query

_REPLY_MS = const(500)
_WITHIN_MS = const(6000)
_PROBE_EVERY_MS = const(110)  # within every family's rate limit
_PROBES = const(4)
_NOT_NEEDED = ("backup", "restore", "writing", "points", "float32")


def line_of(config: "LineConfig") -> "LineConfig":
    return {key: config[key] for key in pending.LINE_KEYS}  # type: ignore[return-value]


async def record(
    gateway: "Maintaining", module: "Module", line: "LineConfig | None", save: bool = True
) -> None:
    """Make `line` the module's `pending`, in the file and then here; None removes that."""
    config = module.config
    changes: Any = line and (
        {key: new for key, new in line.items() if new != config.get(key)} or line
    )
    # The configuration's code is large, so earlier procedures make way for it.
    unload(
        lambda name: name.startswith("weighgate.maintenance.") and name.split(".")[2] in _NOT_NEEDED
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
    config = module.config
    same_module = (line["address"] ^ config["address"]) & 0x7F == 0
    if (
        line["address"] == config["address"]
        or same_module
        and line["protocol"] != config["protocol"]
    ):
        return
    for _ in range(2):
        command = await pending.probe(module, line)
        if command.started and command.failure not in (SILENT, LINE_BUSY):
            raise Refusal("clash", "another device already answers at address %d" % line["address"])


async def _answers(module: "Module", line: "LineConfig") -> bool:
    for _ in range(_PROBES):
        await sleep_ms(_PROBE_EVERY_MS)
        if (await pending.probe(module, line)).payload is not None:
            return True
    return False


async def send_and_find(claim: "Claim", query: "Query", silence_ms: int) -> "tuple[bool, bool]":
    """Whether the request was acknowledged, and whether the module is at its `pending`."""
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
        address = link.family.ADDRESSES[now["protocol"]][0]
        factory = now.copy()
        factory["address"], factory["baud"] = address, link.family.FACTORY_BAUD
    query = link.action_query(action, raws)
    if factory == now:
        acknowledged, moved = await send_and_find(claim, query, link.restart_ms)
    else:
        try:
            await record(gateway, module, factory, save=False)
            await require_vacant(module, factory)
        except Refusal as error:
            raise Refusal(error.code, "it would return to its factory address: " + error.message)
        await record(gateway, module, factory)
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
