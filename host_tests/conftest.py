import pytest

from support import dropping
from support.world import World


@pytest.fixture(autouse=True)
def _whole_classes():
    """A World that outlasts one test must not take constructors from the next."""
    dropping.put_back()


@pytest.fixture
def make_world(tmp_path):
    """`make_world(config)` gives a World that is closed after the test."""
    worlds = []

    def make(config, **options):
        folder = tmp_path / f"world{len(worlds)}"
        folder.mkdir()
        worlds.append(World(folder, config, **options))
        return worlds[-1]

    yield make
    for world in worlds:
        world.close()
