import pytest

from support.variants import one_scale
from support.wiretap import Wiretap
from support.world import FIELD


@pytest.fixture
def variant(model, protocol):
    """What `every_variant` gives, as one value."""
    return model, protocol


@pytest.fixture
def tap_on(make_world):
    """`tap_on(variant)` gives a Wiretap on a gateway that has just been switched on."""

    def make(variant, load=1000, line_echoes=False, echo=False, **settings):
        config = {"ports": {FIELD: {"echo": echo}}, **one_scale(*variant, **settings)}
        tap = Wiretap(make_world(config), load)
        tap.line.echo = line_echoes
        return tap

    return make
