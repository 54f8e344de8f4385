"""Updates on a Pico W's 848 KB, beside a full log and the largest site."""

import random
from dataclasses import replace
from itertools import groupby

import pytest

from support.ram_board import version
from weighgate_tools import board_build, profiles, small_flash
from weighgate_tools.errors import UserError

KB = 1024
USERS_FILES_KB = {"data/log": 200, "data/tares": 8, "config.json": 30, "data/copy": 30}
MOST_CODE_KB, MOST_PAGE_KB = small_flash.MOST_CODE_BYTES / KB, 160  # as in docs/install.md


def sized(name, code_kb, page_kb, **faults):
    """A version that also starts without its page."""
    code = version(name, size=0, **faults).content
    noise = random.Random(name).randbytes
    # The head is read from the start and the members from the end, so padding goes between copies.
    padded = code + noise(int(code_kb * KB) - 2 * len(code)) + code
    page = {"page.html.gz": noise(page_kb * KB // 2), "zh-CN.json.gz": noise(page_kb * KB // 2)}
    return board_build.Bundle(padded, page)


def put_in_service(board, bundle):
    board.deploy(bundle)
    files = board.stop()
    for name, size_kb in USERS_FILES_KB.items():
        files.put(f"/{name}", b" " * size_kb * KB)


def has_page(board, bundle):
    files = board.stop()
    return all(files.holds(f"/{name}", content) for name, content in bundle.page_files().items())


def versions_present(board):
    return set(map(board_build.owner, board.stop().call("os.listdir", "/"))) - {None}


@pytest.mark.parametrize(
    "code_kb, page_kb, pages_in_the_trial",
    [
        (160, 80, [True, True]),
        (210, 80, [True, False]),
        (MOST_CODE_KB, MOST_PAGE_KB, [False, False]),
    ],
)
def test_pages_give_way_only_as_far_as_they_must(board, code_kb, page_kb, pages_in_the_trial):
    old, new = sized("old", code_kb, page_kb), sized("new", code_kb, page_kb)
    put_in_service(board, old)
    order = board.deploy(new, force=True)
    assert [has_page(board, old), has_page(board, new)] == pages_in_the_trial
    assert board.stop().call("free_bytes") >= 4 * 4096
    assert board.finish(order) == ["new"]
    assert has_page(board, new) and versions_present(board) == {new.name}


def test_after_a_fall_back_the_old_version_has_its_page_again(board):
    old = sized("old", MOST_CODE_KB, 80)
    put_in_service(board, old)
    order = board.deploy(sized("broken", MOST_CODE_KB, 80, before="1 / 0"), force=True)
    assert not has_page(board, old)
    assert board.finish(order) == ["reset", "old"]
    assert has_page(board, old) and versions_present(board) == {old.name}
    assert b"ZeroDivisionError" in board.stop().read("/versions.json")


def test_code_that_cannot_fit_costs_the_old_version_nothing(board):
    old = sized("old", MOST_CODE_KB, 80)
    put_in_service(board, old)
    with pytest.raises(UserError, match="needs .* KB of flash"):
        board.deploy(sized("new", MOST_CODE_KB + 8, 80), force=True)
    assert has_page(board, old) and board.start_until_running() == ["old"]


def test_a_power_cut_at_any_write_leaves_a_version_that_starts_and_deploy_mends_it(board):
    old, new = sized("old", 11, 6), sized("new", 11, 6)
    board.deploy(old)
    files = board.stop()
    files.put("/data/log", log := bytes((files.call("free_bytes") // 4096 - 8) * 4088))
    board.call("begin_recording")
    order = board.deploy(new)
    assert order.page_owed.keys() == {*old.page_files(), *new.page_files()}
    board.finish(order)

    outcomes = []
    for count in range(board.call("end_recording")):
        for torn in (False, True):
            board.call("cut_power_at", count, torn)
            outcomes += board.start_until_running()
        if count % 20 == 0:
            assert board.finish(board.deploy(new)) == ["new"]
            assert has_page(board, new) and board.stop().holds("/data/log", log)
    assert [outcome for outcome, _ in groupby(outcomes)] == ["old", "new"]


@pytest.mark.slow
def test_todays_largest_build_for_a_pico_w_is_within_those_sizes():
    bundle = board_build.bundle_for(profiles.load("pico-max485-relays"))
    assert len(bundle.content) <= MOST_CODE_KB * KB
    assert sum(map(len, bundle.page.values())) <= MOST_PAGE_KB * KB


def test_resident_code_is_deflated_only_when_the_bundle_would_not_fit_otherwise():
    profile, resident = profiles.load("pico-max485"), b"resident" * 1000
    for other_bytes, is_plain in ((250_000, True), (258_000, False)):
        other = random.Random(0).randbytes(other_bytes)
        members = {"weighgate_fw/gateway.mpy": resident, "weighgate/other.mpy": other}
        content = board_build.pack_to_fit(profile, members).content
        assert len(content) <= small_flash.MOST_CODE_BYTES and (resident in content) == is_plain


def test_a_version_with_another_page_has_another_name():
    bundle = version("any")
    assert replace(bundle, page={"page.html.gz": b"another"}).name != bundle.name


@pytest.mark.parametrize("name", profiles.names())
def test_only_a_pico_w_inflates_and_by_choice_not_its_resident_code(name):
    members = ["weighgate_fw/gateway.mpy", "weighgate/commissioning/scan/search.mpy"]
    expected = members[1:] if name.startswith("pico-") else []
    assert small_flash.ways_to_deflate(profiles.load(name), members)[0] == expected


@pytest.mark.parametrize(
    "path, user",
    [
        ("adapters/rp2_ethernet.py", "w5500-evb-pico"),
        ("net/ethernet.py", "kincony-kc868-a2"),
        ("adapters/i2c.py", "m5-stamplc"),
        ("battery_clock/rx8130.py", "m5-stamplc"),
        ("terminals/safe.py", "pico-max485-relays"),
    ],
)
def test_hardware_code_goes_only_to_a_board_that_has_the_hardware(path, user):
    assert small_flash.can_use(profiles.load(user), "weighgate_fw/" + path)
    assert not small_flash.can_use(profiles.load("pico-max485"), "weighgate_fw/" + path)


@pytest.mark.parametrize("index", ["pass", "bundle.INDEX = b''"], ids=["at start-up", "later"])
def test_every_member_is_found_and_reads_as_it_was_packed(board, index):
    members = {f"p{n % 7}/m{n}.mpy": b"%d," % n * (n + 1) for n in range(250)}
    bundle = board_build.pack(members, deflated=list(members)[::2])
    assert len(bundle.content) < 0.7 * sum(map(len, members.values()))
    board.stop().put(f"/{bundle.name}.mpy", bundle.content)
    check = f"""
bundle = __import__("{bundle.name}")
bundle.mount()
{index}
def kind(path):
    try:
        return os.stat("/app/" + path)[0]
    except OSError:
        return None
for n in range(250):
    stem, content = "p%d/m%d" % (n % 7, n), ("%d," % n * (n + 1)).encode()
    kinds = [kind(stem + end) for end in ("", ".py", ".mpy", "x.mpy")]
    assert kinds == [None, None, 0x8000, None]
    assert kind(stem[:2]) == 0x4000 and kind(stem[:2] + ".mpy") is None
    assert open("/app/" + stem + ".mpy", "rb").read(len(content)) == content
"""
    board.call("exec", check)
