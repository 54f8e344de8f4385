"""The real sender, routes and main.py, on littlefs in unix MicroPython's RAM."""

import json
from itertools import groupby

import pytest

from support.ota import KEY, version
from weighgate_tools.client import Refused, Unreachable
from weighgate_tools.errors import UserError

SPARE_BLOCKS = 6


def code_blocks(bundle):
    return -(-len(bundle.content) // 4088)


def make_tight(site, new):
    """Its code fits only once the old page's language has gone."""
    site.leave_free(SPARE_BLOCKS + code_blocks(new) - 1)


def test_the_new_version_replaces_the_old(site):
    new = version("new")
    assert site.update(new) and site.starts == ["new"]
    assert not site.update(new)
    assert site.has_only(new) and site.board.start_until_running() == ["new"]


@pytest.mark.parametrize("is_tight", [False, True], ids=["with room", "tight"])
@pytest.mark.parametrize(
    "at_start, reason",
    [
        ("1 / 0", "ZeroDivisionError"),
        ("raise __import__('machine').Halt('hung')", "it hung"),
        ("gateway.store.problem, gateway.config_problems = 'none', ['no such key']", "no such key"),
    ],
)
def test_a_version_that_fails_falls_back_with_the_reason(site, is_tight, at_start, reason):
    new = version("new", at_start)
    if is_tight:
        make_tight(site, new)
    with pytest.raises(UserError, match=f"the old one runs: {reason}"):
        site.update(new)
    assert site.starts[-1] == "old" and site.has_only(site.old)


def test_a_version_that_is_not_back_on_the_network_falls_back(site):
    def exchange(*request):
        if site.starts == ["new"]:
            site.sleep(10)
            raise Unreachable("no answer")
        return site.exchange(*request)

    with pytest.raises(UserError, match="the old one runs: it was not reached over the network"):
        site.update(version("new"), exchange)
    assert site.starts == ["old"] and 120 <= site.now_s < 135 and site.has_only(site.old)


def test_a_wrong_key_or_token_in_the_trial_is_told_in_time_to_retype_it(site):
    def without_token(method, *more):
        refusal = b'{"error": {"code": "unauthorized", "message": "wrong token"}}'
        return site.exchange(method, *more) if method == "GET" else (401, refusal)

    new = version("new")
    site.leave_on_trial(new)
    with pytest.raises(UserError, match="wrong key. The new version is still on trial"):
        site.update(new, key=KEY.replace("a", "b"))
    with pytest.raises(UserError, match="token.*still on trial"):
        site.update(new, without_token)
    assert site.now_s < 5 and site.update(new) and site.has_only(new)


@pytest.mark.parametrize("is_tight", [False, True], ids=["with room", "tight"])
def test_a_fall_back_is_shown_until_the_running_version_is_deployed_again(site, is_tight):
    new = version("new", "1 / 0")
    if is_tight:
        make_tight(site, new)
    with pytest.raises(UserError, match="the old one runs"):
        site.update(new)
    assert "ZeroDivisionError" in site.install_state()["failed"]["reason"]
    assert not site.update(site.old) and not site.install_state()["failed"]
    site.start()
    assert not site.install_state()["failed"]


def test_where_two_versions_do_not_fit_the_new_page_follows_the_trial(site):
    new, in_the_trial = version("new"), []

    def exchange(method, path, *more):
        if "confirm" in path:
            in_the_trial.extend(site.names())
        return site.exchange(method, path, *more)

    make_tight(site, new)
    site.update(new, exchange)
    old = site.old.name
    assert set(in_the_trial) == {f"{old}.mpy", f"{old}.page.html.gz", f"{new.name}.mpy"}
    assert site.has_only(new)


@pytest.mark.parametrize("is_tight", [False, True], ids=["with room", "tight"])
def test_an_upload_that_is_cut_off_changes_nothing(site, is_tight):
    new, cuts = version("new"), [1]

    def exchange(method, path, *more):
        answer = site.exchange(method, path, *more)
        if method == "PUT" and f"{new.name}.mpy" in site.names() and cuts and cuts.pop():
            raise Unreachable("the connection broke off")
        return answer

    if is_tight:
        make_tight(site, new)
    with pytest.raises(UserError, match="cut off, so the old version stays"):
        site.update(new, exchange)
    assert site.has_only(site.old) and site.board.start_until_running() == ["old"]


def test_too_little_flash_is_refused_before_any_write(site):
    new = version("new")
    site.leave_free(SPARE_BLOCKS + code_blocks(new) - 4)
    site.board.call("begin_recording")
    with pytest.raises(Refused, match="the flash is 4 KB short"):
        site.update(new)
    assert site.board.call("end_recording") == 0


@pytest.mark.parametrize("what", ["files/", "?signature"])
def test_an_old_page_that_was_changed_on_its_way_is_never_signed(site, what):
    new = version("new")

    def exchange(method, path, *more):
        status, answer = site.exchange(method, path, *more)
        if what in path:
            answer = answer.replace(b"120", b"121") if method == "POST" else answer[::-1]
        return status, answer

    make_tight(site, new)
    with pytest.raises(UserError, match="arrived damaged" if what == "files/" else "not signed"):
        site.update(new, exchange)
    assert site.has_only(site.old)


def power_cuts(site):
    for count in range(site.board.call("end_recording")):
        for torn in (False, True):
            site.board.call("cut_power_at", count, torn)
            site.start()
            yield count


@pytest.mark.parametrize("is_tight", [False, True], ids=["with room", "tight"])
def test_a_power_cut_at_any_write_leaves_one_whole_version_and_an_update_mends_it(site, is_tight):
    new, outcomes = version("new"), []
    site.leave_free(SPARE_BLOCKS + code_blocks(new) - 1 if is_tight else 190)
    log = site.board.stop().call("sha256", "/data/log")
    site.start()
    site.board.call("begin_recording")
    site.update(new)
    for count in power_cuts(site):
        outcomes += site.starts
        running = new if site.starts == ["new"] else site.old
        assert is_tight or set(running.page_files()) <= site.names()
        if count % 16 == 0:
            site.update(new)
            assert site.has_only(new) and site.board.stop().call("sha256", "/data/log") == log
    assert len(outcomes) > 100
    assert [outcome for outcome, _ in groupby(outcomes)] == ["old", "new"]


def test_a_power_cut_at_any_write_of_a_fall_back_ends_in_the_old_version(site):
    site.leave_on_trial(version("new"))
    site.board.call("begin_recording")
    site.sleep(120)
    seen = set()
    for _ in power_cuts(site):
        site.sleep(120)
        seen.add(site.starts[-1])
        assert "trial" not in json.loads(site.board.stop().read("/versions.json"))
    assert seen == {"old"}
