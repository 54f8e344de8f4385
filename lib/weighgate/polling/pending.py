"""Follows a module to new line settings.

Before a module is told of any, they go into its configuration as `pending`. From then on it is
looked for under both, so neither a power cut nor a lost reply can lose it. Once it answers under
the new ones, they become the configuration's own.
"""

from weighgate.compat import const, sleep_ms
from weighgate.drivers.base import family
from weighgate.ondemand import load
from weighgate.polling.command import Command, reconfigure
from weighgate.shallow import shallow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from weighgate.interfaces import Clock, Editing
    from weighgate.polling.module import Module
    from weighgate.polling.pump import Pump
    from weighgate.shapes import LineConfig, LineKey, ModuleConfig

    class Modules(Protocol):
        pump: Pump
        modules: list[Module]

    class Following(Editing, Protocol):
        clock: Clock

        @property
        def site(self) -> Modules: ...


_LOOK_MS = const(1000)
LINE_KEYS: "tuple[LineKey, ...]" = ("protocol", "address", "baud", "format")


def start(gateway: "Following") -> None:
    for module in gateway.site.modules:
        if "pending" in module.config:
            watch(gateway, module)


def watch(gateway: "Following", module: "Module") -> None:
    """Until the module's present `pending` is adopted or replaced."""
    pending = module.config["pending"]
    gateway.spawn("pending", _watch, gateway, module, pending)


async def _watch(gateway: "Following", module: "Module", pending: "LineConfig") -> None:
    config = module.config
    timeouts = module.timeouts
    same_address = pending.get("address", config["address"]) == config["address"]

    def may_act() -> bool:
        claimed = "module " + module.name in gateway.locks
        return config.get("pending") is pending and not claimed and not module.port.schedule.paused

    while config.get("pending") is pending:
        await sleep_ms(_LOOK_MS)
        if module.online:
            # Back from a silence, it may have restarted into settings that pass for the old ones.
            may_have_moved = same_address and module.timeouts != timeouts
            timeouts = module.timeouts
        else:
            may_have_moved = module.failures > 0
        if may_have_moved and may_act():
            if (await probe(module, pending)).payload is not None and may_act():
                await adopt(gateway, module)


async def probe(module: "Module", line: "LineConfig") -> Command:
    """One harmless read, to where the module would be with `line` changed."""
    config: ModuleConfig = dict(module.config, **line)  # type: ignore[assignment]
    query = family(config["model"]).create(config).check(0)
    settings = module.port.line_settings(config["baud"], config["format"])
    command = Command(query, settings, module.timeout_us // 1000)
    await command.run(module.port)
    return command


async def adopt(gateway: "Following", module: "Module") -> None:
    """The module has just answered under its `pending` settings."""
    changes = module.config.pop("pending")
    gateway.jobs.pop("line " + module.name, None)  # any doubt about the change is over
    with gateway.site.pump:
        module.config.update(changes)
        module.spoke(gateway.clock.ticks_us())
        reconfigure(module, module.config)
    # If this fails the file keeps `pending`, and the next start finds the module again.
    line: dict = {key: module.config[key] for key in LINE_KEYS}
    try:
        await shallow(edit(gateway, module, dict(line, pending=None)))
    except Exception as error:
        gateway.errors.note("config.json", error)


async def edit(
    gateway: "Following", module: "Module", changes: "dict[str, object]", save: bool = True
) -> None:
    """Await it through `shallow`: it needs most of a chip's stack."""
    with gateway.on_demand:
        update = load("weighgate.config.edit").update_module
        board, live = gateway.platform.board, load("weighgate.state.live")
        path = live.begin(gateway)
        update(path, board, module.name, changes, save)
        live.finish(gateway, path)
