"""Runs the firmware on a PC: `-m weighgate_fw.host_start CONFIG DATA_DIR [--console]`."""

import os
import sys

from weighgate.errors import CannotStart
from weighgate.storage import discard
from weighgate_fw import app
from weighgate_fw.adapters.host import HostPlatform
from weighgate_fw.error_log import say


def _say_running(gateway: object) -> None:
    """Whoever started us may have left a file, whose removal says that all ports are open."""
    path = os.getenv("WEIGHGATE_STARTING")
    if path:
        discard(path)


def main(config_path: str, data_dir: str, *flags: str) -> int:
    try:
        platform, console = HostPlatform(data_dir), "--console" in flags
        app.run(platform, config_path, data_dir, console=console, each_second=_say_running)
    except CannotStart as error:
        say("weighgate", error, sys.stderr)
        return 1
    except KeyboardInterrupt:
        pass
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
