"""Today's routes, fields and flags include the released ones."""

import json

import pytest

from released import offers
from released.tree import DATA, RELEASES, ROOT


def lost_and_demanded(release, now):
    released = set((DATA / release / "offers.txt").read_text().splitlines())
    lost = sorted(line for line in released - now if not line.startswith(offers.DEMANDS))
    return lost, list(offers.new_demands(released, now))


@pytest.mark.parametrize("release", RELEASES)
def test_nothing_is_taken_away_and_nothing_more_is_demanded(release):
    lost, demanded = lost_and_demanded(release, offers.of(ROOT))
    assert not lost, "these were released: keep them, and add the new beside them"
    assert not demanded, "released clients do not send these: make them optional"


@pytest.mark.parametrize("release", RELEASES)
def test_a_lost_field_and_a_new_demand_are_noticed(release, tmp_path):
    description = json.loads((ROOT / "docs/openapi.json").read_text())
    del description["components"]["schemas"]["Scale"]["properties"]["net"]
    description["components"]["parameters"]["ids"]["required"] = True
    for name in ("tools", "Makefile", "boards"):
        (tmp_path / name).symlink_to(ROOT / name)
    (tmp_path / "docs").mkdir()
    (tmp_path / "docs/openapi.json").write_text(json.dumps(description))
    lost, demanded = lost_and_demanded(release, offers.of(tmp_path))
    assert "GET /api/scales 200 scales [] net" in lost
    assert "demands GET /api/scales ?ids" in demanded
