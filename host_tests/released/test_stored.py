"""What the release stored opens whole, and today's gateway then says all that the release said."""

import functools
import json

import pytest

from released import plant_tour, tour
from released.tree import DATA, FIRST, RELEASES

TOURS = {"gateway": tour, "plant": plant_tour}  # by the name of the stored folder
FILES = {"gateway": "answers.json", "plant": "plant_answers.json"}
ANSWERS = {
    (release, folder): json.loads((DATA / release / file).read_text("utf-8"))
    for release in RELEASES
    for folder, file in FILES.items()
    if (release, folder) != (FIRST, "plant")
}
WITH_A_PLANT = [release for release in RELEASES if release != FIRST]
ADVICE = (
    "The release answered otherwise, from the same files. Add fields, topics and registers, but "
    "keep the released ones as they were, and migrate a format that changes."
)
# The first release announced this scale, which is being calibrated, before it knew its decimals.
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
    @functools.cache
    def of(release, folder):
        scratch = tmp_path_factory.mktemp("released") / folder
        return TOURS[folder].look_around(scratch, DATA / release / folder)

    return of


@pytest.mark.parametrize(
    "release, folder, part", [(*key, part) for key in ANSWERS for part in ANSWERS[key]]
)
def test_a_released_data_folder_gives_the_released_answers(answers, release, folder, part):
    released, now = ANSWERS[release, folder][part], answers(release, folder)[part]
    if part == "weighings.csv":  # a column may be added at the end
        now = [line[: len(old)] for old, line in zip(released, now, strict=True)]
    if (folder, part) == ("gateway", "topics"):
        assert CORRECTED not in now
        released = {topic: said for topic, said in released.items() if topic != CORRECTED}
    assert not list(differences(released, now, part)), ADVICE


@pytest.mark.parametrize("release", RELEASES)
def test_the_folder_holds_all_that_it_is_meant_to(release):
    said = ANSWERS[release, "gateway"]
    log, unsent = said["weighings"], said["topics"]["weighgate/00c0ffee/weighings"]
    assert (log["last"], len(log["weighings"])) == (tour.RECORDS, tour.CAPACITY)
    assert not (DATA / release / "gateway/data/weighings/0").exists()
    assert len(unsent) == tour.UNSENT
    assert [each["tare"] for each in said["scales"]["scales"]] == [3.4, 0, 0, 0, 103.4]
    assert said["scales/3/calibration"]["state"] == "running"
    assert said["after the calibration is cancelled"]["gross"] == 1230
    assert said["a PLC's commands"][0][::2] == [7, 34]  # not run again


@pytest.mark.parametrize("release", WITH_A_PLANT)
def test_the_plants_folder_holds_all_that_it_is_meant_to(release):
    said = ANSWERS[release, "plant"]
    floor, undone = (
        next(each for each in part["scales"] if each["id"] == plant_tour.FLOOR)
        for part in (said["scales"], said["after undo and checks"]["scales"])
    )
    assert floor["tare"] == 12.4 and floor["flow"] == 0 and floor["gross"] != undone["gross"]
    assert [each["id"] for each in said["scales"]["scales"] if each["quality"] != "ok"] == [6, 10]
    assert [each["on"] for each in said["setpoints"]["setpoints"]] == [True, True, False]
    assert said["status"]["restart_cause"] and said["a PLC's repeated command"] == [41, 2, 0, 50]
    assert len(said["topics"]["weighgate/00c0ffee/weighings"]) == plant_tour.UNSENT


@pytest.mark.parametrize("release", WITH_A_PLANT)
def test_a_released_site_backup_goes_onto_a_new_board(tmp_path, release):
    now = plant_tour.restore(tmp_path / "new", DATA / release / "site_backup.json")
    released = json.loads((DATA / release / "restored.json").read_text("utf-8"))
    assert not list(differences(released, now)), ADVICE


@pytest.mark.parametrize(
    "path", sorted(DATA.glob("*/backups/*.json")), ids=lambda path: f"{path.parts[-3]}-{path.stem}"
)
def test_a_released_backup_goes_into_a_new_module(tmp_path, path):
    backup, (model, protocol) = json.loads(path.read_text()), path.stem.split("_")
    with tour.one_module(tmp_path / "gateway", model, protocol) as ask:
        outcome = ask("POST", "restore", backup | {"with_calibration": True, "confirm": True})
        assert outcome["changed"]
        assert not list(differences(backup, ask("GET", "backup"))), ADVICE


def test_the_comparison_allows_only_additions():
    released = {"a": [1, {"b": True}], "c": None}
    assert not list(differences(released, {"a": [1, {"b": True, "new": 2}], "c": None, "d": 3}))
    assert len(list(differences(released, {"a": [2, {"b": 1}]}))) == 3
    assert list(differences(released, {"a": [1], "c": None}))
