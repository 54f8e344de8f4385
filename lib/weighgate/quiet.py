"""Collects garbage at a moment of our choosing, so that no collection comes at a worse one."""

import gc

from weighgate.compat import const

_GARBAGE_BYTES = const(20_000)  # a Pico W with everything on then has room for one more request


def collect_early(garbage_bytes: int = _GARBAGE_BYTES) -> None:
    """On a chip: collect if that much has been allocated since the last collection.

    No call gives that count, and `gc.mem_alloc` takes 2 ms. But every allocation compares it with
    the threshold, so this makes one.
    """
    usual_bytes = gc.threshold()  # type: ignore[attr-defined, unused-ignore]
    gc.threshold(garbage_bytes)  # type: ignore[attr-defined, unused-ignore]
    try:
        object()
    except MemoryError:
        pass  # it has collected, and whoever needs the memory will hear of it
    gc.threshold(usual_bytes)  # type: ignore[attr-defined, unused-ignore]
