import pytest

from weighgate import drivers
from weighgate.commissioning.scan.identify import weight_query
from weighgate_tools import sim


@pytest.mark.parametrize("model, protocol", sim.VARIANTS)
def test_a_scan_reads_a_weight_as_the_driver_does(model, protocol):
    family = drivers.family(model)
    address = family.ADDRESSES[protocol][1]
    poll = family.create({"protocol": protocol, "address": address}).poll
    query = weight_query(model, protocol, address)
    assert (query.frame, query.reply_bytes) == (poll.frame, poll.reply_bytes)
