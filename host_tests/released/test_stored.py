"""What the release stored opens whole, and today's gateway then says all that the release said."""

import json

import pytest

from released import tour
from released.tree import DATA
from weighgate_tools.sim import VARIANTS

ANSWERS = json.loads((DATA / "answers.json").read_text("utf-8"))
ADVICE = (
    "The release answered otherwise, from the same files. Add fields, topics and registers, but "
    "keep the released ones as they were, and migrate a format that changes."
)
# The release announced this scale, which is being calibrated, before it knew its decimals.
CORRECTED = "homeassistant/sensor/weighgate_00c0ffee/scale_3/config"


def differences(released, now, place=""):
    """An object may have gained keys."""
    if isinstance(released, dict) and isinstance(now, dict):
        for key, value in released.items():
            if key in now:
                yield from differences(value, now[key], f"{place}/{key}")
            else:
                yield f"{place}/{key} is gone"
    elif isinstance(released, list) and isinstance(now, list) and len(released) == len(now):
        for index, pair in enumerate(zip(released, now)):
            yield from differences(*pair, f"{place}/{index}")
    elif released != now or isinstance(released, bool) != isinstance(now, bool):
        yield f"{place} was {released!r}, and is {now!r}"


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    return tour.look_around(tmp_path_factory.mktemp("released") / "gateway", DATA / "gateway")


@pytest.mark.parametrize("part", ANSWERS)
def test_a_released_data_folder_gives_the_released_answers(answers, part):
    released, now = ANSWERS[part], answers[part]
    if part == "weighings.csv":  # a column may be added at the end
        now = [line[: len(old)] for old, line in zip(released, now, strict=True)]
    if part == "topics":
        assert CORRECTED not in now
        released = {topic: said for topic, said in released.items() if topic != CORRECTED}
    assert not list(differences(released, now, part)), ADVICE


def test_the_folder_holds_all_that_it_is_meant_to():
    log, unsent = ANSWERS["weighings"], ANSWERS["topics"]["weighgate/00c0ffee/weighings"]
    assert (log["last"], len(log["weighings"])) == (tour.RECORDS, tour.CAPACITY)
    assert not (DATA / "gateway/data/weighings/0").exists()
    assert len(unsent) == tour.UNSENT
    assert [each["tare"] for each in ANSWERS["scales"]["scales"]] == [3.4, 0, 0, 0, 103.4]
    assert ANSWERS["scales/3/calibration"]["state"] == "running"
    assert ANSWERS["after the calibration is cancelled"]["gross"] == 1230
    assert ANSWERS["a PLC's commands"][0] == [7, 2, 34]


@pytest.mark.parametrize("model, protocol", VARIANTS)
def test_a_released_backup_goes_into_a_new_module(tmp_path, model, protocol):
    backup = json.loads((DATA / "backups" / f"{model}_{protocol}.json").read_text())
    with tour.one_module(tmp_path / "gateway", model, protocol) as ask:
        outcome = ask("POST", "restore", backup | {"with_calibration": True, "confirm": True})
        assert outcome["changed"]
        assert not list(differences(backup, ask("GET", "backup"))), ADVICE


def test_the_comparison_allows_only_additions():
    released = {"a": [1, {"b": True}], "c": None}
    assert not list(differences(released, {"a": [1, {"b": True, "new": 2}], "c": None, "d": 3}))
    assert len(list(differences(released, {"a": [2, {"b": 1}]}))) == 3
    assert list(differences(released, {"a": [1], "c": None}))
