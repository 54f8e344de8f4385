"""Runs the firmware. The code that puts it together is dropped from the heap once it has."""

import asyncio

from weighgate.compat import const
from weighgate.ondemand import collect_often, load, unload
from weighgate_fw.supervisor import Supervisor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from weighgate_fw.adapters.platform import Platform

_WATCHDOG_MS = const(8000)  # the RP2040's longest is 8388
_STARTUP = "weighgate_fw.start.sequence"
_SPENT = ("weighgate_fw.start", "weighgate_fw.board_profile", "weighgate_fw.adapters.rp2_enable")


def run(
    platform: "Platform",
    config_path: str,
    data_dir: str,
    on_started: "Callable[[], None] | None" = None,
    status_parts: "Sequence[Callable[[], dict]]" = (),
    console: bool = True,
) -> None:
    """Runs until a restart. `on_started` is called after a few seconds of healthy running."""
    feed = platform.start_watchdog(_WATCHDOG_MS)
    collect_often(True)
    try:
        gateway = load(_STARTUP).build(platform, config_path, data_dir, feed)
        gateway.status_parts += status_parts
        asyncio.run(_main(Supervisor(gateway, feed), on_started, console))
    finally:
        platform.stop()
    platform.restart()


async def _main(
    supervisor: Supervisor, on_started: "Callable[[], None] | None", console: bool
) -> None:
    load(_STARTUP).start(supervisor.gateway)
    supervisor.feed()
    supervisor.watched += await load(_STARTUP).go_online(supervisor.gateway, console)
    unload(lambda name: name in _SPENT or name == _STARTUP)
    collect_often(False)
    supervisor.feed()
    await supervisor.run(on_started)
