"""When the watchdog is fed."""

from unittest.mock import MagicMock

import pytest

from weighgate_fw.supervisor import Supervisor


@pytest.mark.parametrize("progressed, events", [(True, ["fed", "save", "fed"]), (False, ["save"])])
def test_a_slow_save_of_tares_does_not_count_against_the_next_task(progressed, events):
    gateway, seen = MagicMock(), []
    gateway.site.progressed, gateway.site.rtu_slave = progressed, None
    gateway.tares.second_passed = lambda: seen.append("save")
    Supervisor(gateway, lambda: seen.append("fed"))._second_passed()
    assert seen == events
