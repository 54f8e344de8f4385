import pytest

from support.deck import Deck, configuration


@pytest.fixture
def make_deck(make_world):
    def make(deck=None, site=None, **settings):
        return Deck(make_world(configuration(**settings) | (site or {})), **(deck or {}))

    return make


@pytest.fixture
def deck(make_deck):
    return make_deck()


@pytest.fixture
def true_deck(make_deck):
    """Its cells read true and 0 when empty, so it needs no calibration."""
    return lambda **settings: make_deck({"gains": [1] * 4, "dead": [0] * 4}, **settings)
