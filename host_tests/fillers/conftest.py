import pytest

from support.bagger import Bagger, site


@pytest.fixture
def make(make_world):
    def make(build=None, more=None, **filler):
        if build:  # the coarse feed's last material takes that long to land
            filler = {"fine_from": 20, "blank_ms": 900} | filler
        return Bagger(make_world(site(more, **filler)), build)

    return make
