from contextlib import ExitStack

import pytest

from seams.bench import Bench


@pytest.fixture
def make_bench(tmp_path):
    with ExitStack() as stack:

        def make(*given, **options):
            bench = Bench(tmp_path, *given, **options)
            stack.enter_context(bench.board)
            return bench

        yield make
