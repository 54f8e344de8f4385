from functools import partial

import pytest

from support.bench_module import Bench


@pytest.fixture
def bench(make_world):
    return partial(Bench, make_world)
