"""Tells a feature before the wire must wait for a flash write or an import."""

import sys

from weighgate.storage import on_writing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def announce_to(listener: "Callable[[], None]") -> None:
    """Call it once the gateway runs. Whoever was told so far is still told."""
    bundles: list[Any] = [it for it in sys.modules.values() if hasattr(it, "admit")]
    admit, writing = bundles[0].admit if bundles else None, on_writing[0]

    def on_write(change: int) -> None:
        listener()
        writing(change)

    def on_import(path: str, size: int) -> None:
        listener()
        if admit:
            admit(path, size)

    on_writing[0] = on_write
    for bundle in bundles:
        bundle.admit = on_import
