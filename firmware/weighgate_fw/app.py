"""Runs the firmware. The code that puts it together is dropped from the heap once it has."""

import asyncio

from weighgate.compat import MICROPYTHON, const
from weighgate.errors import CannotStart
from weighgate.heap import collect_often, dropped_after_start, require_room
from weighgate.ondemand import load
from weighgate.storage import Store
from weighgate_fw.restart_note import NETWORK_STARVED, leave_note
from weighgate_fw.supervisor import WATCHDOG_MS, Supervisor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from weighgate_fw.adapters.hardware import Hardware
    from weighgate_fw.gateway import Gateway

_LEAST_FREE_BYTES = const(8000)  # to give the status, and to take a smaller configuration
_EIO = const(5)
_STARTUP = "weighgate_fw.start.sequence"
_LIFETIME = "weighgate.lifetime"


def run(
    platform: "Hardware",
    config_path: str,
    data_dir: str,
    on_started: "Callable[[], None] | None" = None,
    status_parts: "Sequence[Callable[[], dict]]" = (),
    console: bool = True,
    each_second: "Callable[[Gateway], None] | None" = None,
    on_trial: bool = False,
) -> None:
    """Runs until a restart. `on_started` is called after a few seconds of healthy running.

    A site that does not fit is left out at the next start, so that the board can be reached. A
    version that is `on_trial` fails instead, since the one before it may hold that site.
    """
    feed = platform.start_watchdog(WATCHDOG_MS)
    collect_often(True)
    supervisor = None
    try:
        supervisor = Supervisor(_build(platform, config_path, data_dir, feed), feed)
        supervisor.gateway.status_parts += status_parts
        supervisor.each_second = each_second
        if MICROPYTHON:  # as `asyncio.run`, less one call of the stack under every task
            main = asyncio.create_task(_main(supervisor, on_started, console))
            asyncio.run_until_complete(main)  # type: ignore[attr-defined, unused-ignore]
        else:
            asyncio.run(_main(supervisor, on_started, console))
    except MemoryError:
        if supervisor and supervisor.is_running:
            supervisor.gateway.restart_because("the heap was full")
        elif on_trial:
            raise
        else:
            leave_note(Store(data_dir), "memory ran out at start-up", 0, True)
    except CannotStart as error:
        if not load(_STARTUP).may_give_way(data_dir, str(error)):
            raise
    except KeyboardInterrupt:
        if supervisor:
            supervisor.gateway.attempt("tares", supervisor.gateway.tares.save_before_restart)
        raise
    except OSError as error:
        # So ends an ESP32's event loop when the TCP stack has no memory for its wait.
        if error.errno != _EIO or not (supervisor and supervisor.is_running):
            raise
        supervisor.gateway.restart_because(NETWORK_STARVED)
    finally:
        platform.stop()
    platform.restart()


# A frame keeps whatever it has once held, and those of `run` and `_main` last for ever. So they
# leave it to these two to touch the start-up code.
@dropped_after_start
def _build(
    platform: "Hardware", config_path: str, data_dir: str, feed: "Callable[[], None]"
) -> "Gateway":
    return load(_STARTUP).build(platform, config_path, data_dir, feed)


@dropped_after_start
async def _start(supervisor: Supervisor, console: bool) -> None:
    load(_STARTUP).start(supervisor.gateway)
    supervisor.feed()
    supervisor.watched += await load(_STARTUP).go_online(supervisor.gateway, console)
    if MICROPYTHON:
        load(_LIFETIME).end_start_up()
        supervisor.gateway.on_demand.keep_loaded()


async def _main(
    supervisor: Supervisor, on_started: "Callable[[], None] | None", console: bool
) -> None:
    await _start(supervisor, console)
    require_room(_LEAST_FREE_BYTES)
    collect_often(False)
    supervisor.feed()
    await supervisor.run(on_started)
