"""A feature's part of the page is one folder, which the rest of the page does not name."""

import re

import pytest
from playwright.sync_api import expect

from support.browser import field, follow
from support.variants import one_scale
from weighgate_tools import sources

FOLDERS = sorted(path.name for path in (sources.PAGE / "features").iterdir() if path.is_dir())
# "inputs" are also a form's and Modbus's, and a status names its chip's "platform".
NAMED = re.compile(
    r"features/|\bplatforms|never.empty|weighings|set-?points?\b|(?<!-)\bflows?\b|sntp|mqtt|metrics",
    re.I,
)


def test_the_table_lists_every_folder_under_its_own_name():
    table = (sources.PAGE / "features" / "table.js").read_text()
    assert re.findall(r'"./(\w+)/feature.js"', table) == FOLDERS
    assert len(re.findall(r"\w+", table.partition("FEATURES = ")[2])) == len(FOLDERS)
    for name in FOLDERS:
        assert f'name: "{name}"' in (sources.PAGE / "features" / name / "feature.js").read_text()


def test_the_rest_of_the_page_names_no_feature():
    found = [
        f"{path.name}: {line}"
        for path in sources.PAGE.rglob("*.*")
        # A restore says which secrets and logs no backup holds.
        if path.relative_to(sources.PAGE).parts[0] not in ("features", "languages", "site_backup")
        for line in path.read_text().splitlines()
        if NAMED.search(line) and "features/table.js" not in line
    ]
    assert found == []


@pytest.mark.browser
def test_a_feature_that_the_board_lacks_has_no_form(make_site, open_page):
    site = make_site(one_scale("gm7701"))
    page = open_page(site)
    choices = site.get("/api/config/choices") | {"lacks": {"mqtt": "MQTT"}}
    page.route("**/api/config/choices", lambda route: route.fulfill(json=choices))
    follow(page, "Set-up")
    follow(page, "Plant")
    expect(page.get_by_text("This board has no MQTT.")).to_be_visible()
    expect(field(page, "Publish to an MQTT broker")).to_have_count(0)
    expect(field(page, "Serve Prometheus metrics")).to_be_visible()
