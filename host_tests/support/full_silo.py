"""The largest file that a silo ever has: over a year, a delivery each day, and counts of 10 g."""

from support.silo_year import NEW_YEAR_S
from weighgate_tools.silo_replay import Replay

DAYS = 370
END_S = NEW_YEAR_S + DAYS * 86_400


def full_file(path, name):
    replay = Replay(path, name, decimals=2)
    replay.steps_a_write = 20
    for step in range(DAYS * 288):
        replay.take(28_000 - 50.37 * (step % 288), 300, NEW_YEAR_S + 300 * step)
    replay.silo.save()
    return path.read_bytes()
