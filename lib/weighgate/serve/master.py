"""What one master has written so far, which tells a repeat from a new wish."""

from weighgate.compat import const

NEVER = const(-1)


class Master:
    connected = True
    # A run is a write of the sequence number, and those that follow it in address order.
    run_end = 0  # the offset after its last write, or 0 outside a run
    quiet_looks = 0  # since that write
    is_new = False  # its number calls for a command
    changed = False  # it has changed a register since its last run ended
    touched = 0  # a bit for each register that it has written since then
    number = NEVER  # of its last run
    since = -1000  # in beats: when that number came, or its command ended
    standing: "tuple[int, ...] | None" = None  # its last number and request, which it may repeat
    low_coils = 0  # a bit for each coil that it has ever written as 0

    def __init__(self, host: object, like: "Master | None" = None) -> None:
        self.host = host
        self.words: list[int] = list(like.words) if like else [NEVER] * 5
        self.high_coils: list[int] = list(like.high_coils) if like else []
        if like:
            self.low_coils = like.low_coils
