"""The soak of whole sites finds nothing today."""

from collections import Counter

import pytest

from weighgate_tools.soak.sites import run


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:coroutine .* was never awaited")
def test_a_short_run_finds_nothing():
    counts = Counter()
    reports = list(run.soak(77, 6000, run.NAMES, counts))
    assert [(each.kind, each.site, each.detail) for each in reports] == []
    assert counts["weights checked"] > 30_000
    assert all(counts[name] for name in ("save", "restore", "damage", "writes fail", "check"))
