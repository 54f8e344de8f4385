"""Keeps two programs off one serial port, where each would take the other's replies.

The lock is on a file of our own. Were the device held open, a USB adapter that is plugged in again
would come back under another name.
"""

import os
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from weighgate_tools.errors import UserError


@contextmanager
def reserved(ports: Iterable[str]) -> Iterator[None]:
    """UserError if another weighgate has one of them, or another program has locked it."""
    with ExitStack() as stack:
        for port in ports if sys.platform != "win32" else ():  # Windows opens a port only once
            name = "weighgate-port-" + quote(os.path.realpath(port), safe="")[-200:]
            path = Path(tempfile.gettempdir(), name)
            # Only for reading, and not made anew: it may be another user's.
            ours = os.open(path, os.O_RDONLY if path.exists() else os.O_RDONLY | os.O_CREAT)
            stack.callback(os.close, ours)
            _lock(ours, port, "another weighgate")
            with suppress(OSError):  # the firmware says why it cannot be opened
                device = os.open(port, os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)
                try:
                    _lock(device, port, "another program")
                finally:
                    os.close(device)
        yield


def _lock(descriptor: int, port: str, holder: str) -> None:
    import fcntl

    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError as error:
        raise UserError(f'port "{port}" is in use by {holder}; stop that first') from error
