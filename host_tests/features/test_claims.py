"""What is served has been claimed, and a block on another's registers stops the start."""

import pytest

from support.world import World, module, scale
from weighgate.errors import CannotStart
from weighgate.features.flow import registers as flow_registers
from weighgate.features.table import having
from weighgate.serve.claims import CORE, claim_all
from weighgate.serve.image import RegisterImage
from weighgate.serve.start import CORE_SPANS

SITE = {
    "modules": [module("m", "sj101t")],
    "scales": [scale(1, "m", channel=1, flow={}, stock={"delivery_above": 5})],
    "setpoints": [{"id": 1, "scale": 1, "on_at": 30, "off_at": 25}],
    "alarms": [{"id": 1, "scale": 1, "below": 25}],
    "weighings": {},
    "fillers": [{"id": 1, "scale": 1, "target": 25}],
}


def addresses(spans):
    return {address for first, end in spans for address in range(first, end)}


def claimed(blocks, area=""):
    return [(block.first, block.end) for block in blocks if block.area == area]


@pytest.fixture
def image():
    image = RegisterImage({"word_order": "high-first", "invalid": "marker"}, lambda: None)
    image.add_block(9000, 5, 2, print)
    return image


def test_each_block_that_is_served_lies_within_a_claim(tmp_path):
    for feature in having("register_map"):
        assert feature.is_in(SITE), f"add {feature.name} to SITE"
    with World(tmp_path, SITE) as world:
        image = world.site.image
        image.load_blocks()
        registers = [block[:2] for block in image.blocks]
        inputs = [(first, first + 16 * words) for first, words, _ in image.inputs]
    for area, served in (("", registers), ("input", inputs)):
        claims = claimed(claim_all(), area)
        assert served
        for first, end in served:
            assert any(low <= first and end <= high for low, high in claims), (area, first, end)
    assert addresses(registers + [CORE_SPANS[0]]) == addresses(claimed(claim_all()))


def test_start_up_knows_the_registers_that_the_core_claims():
    assert addresses(CORE_SPANS) == addresses(claimed(CORE))


@pytest.mark.parametrize(
    "first, taken",
    [(611, "0 to 611"), (699, "700 to 706"), (1000, "1000 to 2279"), (9009, "9000 to 9009")],
)
def test_a_block_on_registers_that_are_taken_is_refused(image, first, taken):
    with pytest.raises(CannotStart, match=f"{first} to {first + 1} overlap registers {taken}$"):
        image.add_block(first, 1, 2, print)
    assert len(image.blocks) == 1


def test_a_block_may_touch_its_neighbours(image):
    for first in (612, 698, 8998, 9010):
        image.add_block(first, 1, 2, print)
    assert len(image.blocks) == 5


def test_an_overlap_stops_the_start(tmp_path, monkeypatch):
    monkeypatch.setattr(flow_registers, "FLOWS_AT", 1000)
    with pytest.raises(CannotStart, match="1000 to 1767 overlap registers 1000 to 2279"):
        World(tmp_path, SITE)
