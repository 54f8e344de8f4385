import gzip
import json
import shutil
from dataclasses import replace

import pytest

from weighgate_tools import board_build, cli, page_pack, profiles, sources
from weighgate_tools.errors import UserError
from weighgate_tools.shrink import shrink

BLOCK_BYTES = 4096


def modules(board_name):
    return set(board_build.board_sources(profiles.load(board_name)))


@pytest.fixture(scope="module")
def pico_bundle():
    return board_build.bundle_for(profiles.load("pico-max485"))


@pytest.mark.parametrize("prepare", [dict, pytest.param(shrink, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name, march", [("pico-max485", 4), ("m5-stamplc", 10)])
def test_everything_for_a_board_compiles_for_its_processor(name, march, prepare):
    profile = profiles.load(name)
    program = prepare(board_build.board_sources(profile))
    compiled = board_build.compile_all(program, profile["march"])
    assert {mpy[:2] for mpy in compiled.values()} == {b"M\x06"}
    assert {mpy[2] >> 2 for mpy in compiled.values()} == {0, march}  # bytecode, and viper
    assert not [path for path, mpy in compiled.items() if b"TYPE_CHECKING" in mpy]
    assert board_build.compile_module("main.py", sources.MAIN_PY.read_text(), profile["march"])


def test_a_board_gets_only_its_own_adapters():
    pico, esp32 = modules("pico-max485"), modules("lilygo-t-can485")
    assert "weighgate_fw/adapters/rp2.py" in pico - esp32
    assert "weighgate_fw/adapters/esp32.py" in esp32 - pico
    unwanted = ("adapters/host", "adapters/platform", "interfaces", "needs")
    assert not [path for path in pico | esp32 for part in unwanted if part in path]


def test_a_module_that_does_not_compile_is_named_with_its_line():
    with pytest.raises(UserError, match='(?s)"weighgate/x.py", line 3.*SyntaxError'):
        board_build.compile_module("weighgate/x.py", "TYPE_CHECKING = False\n\ndef\n", "armv6m")


def test_the_command_leaves_exactly_the_file_system(tmp_path, monkeypatch, pico_bundle):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "build" / "pico-max485"
    board_build.write(board_build.Bundle(b"an earlier build"), folder)
    assert cli.main(["build", "--board", "pico-max485"]) == 0
    current = json.loads((folder / "versions.json").read_text())["current"]
    assert {file.name for file in folder.iterdir()} == {
        "main.py",
        "versions.json",
        f"{current}.mpy",
        *(f"{current}.{name}" for name in page_pack.files()),
    }
    assert current == pico_bundle.name, "two builds of the same sources differ"


def test_a_folder_with_other_files_is_left_alone(tmp_path):
    (tmp_path / "config.json").write_text("mine")
    with pytest.raises(UserError, match="config.json is not from a build"):
        board_build.write(board_build.Bundle(b""), tmp_path)
    assert [file.name for file in tmp_path.iterdir()] == ["config.json"]


def test_the_page_reads_whole_from_a_mounted_bundle(board, pico_bundle):
    board.deploy(pico_bundle)
    files = board.stop()
    assert files.call("installed_profile")["ports"] == profiles.load("pico-max485")["ports"]
    assert b"</html>" in gzip.decompress(files.read(f"/app/{board_build.PAGE}"))
    assert files.read("/app/weighgate/absent.mpy") is None


def test_an_update_fits_on_a_pico_w_beside_a_full_log_and_the_largest_site(board, pico_bundle):
    board.deploy(pico_bundle)
    files = board.stop()
    for name, size_kb in {"data/log": 200, "data/tares": 8, "config.json": 64}.items():
        files.put(f"/{name}", b" " * size_kb * 1024)
    board.deploy(replace(pico_bundle, content=pico_bundle.content + b"+"), force=True)
    assert board.stop().call("free_bytes") >= 4 * BLOCK_BYTES


@pytest.mark.parametrize("name", profiles.names())
def test_our_profiles_load(name):
    assert profiles.load(name)["name"] == name


def test_a_users_own_profile_is_one_more_file(tmp_path):
    shutil.copy(sources.BOARDS / "pico-max485.json", tmp_path / "mine.json")
    assert profiles.load(tmp_path / "mine.json") == profiles.load("pico-max485")


@pytest.mark.parametrize(
    "change, message",
    [
        ({"name": "../up"}, '"name" must be'),
        ({"chip": ["stm32"]}, '"chip" must be rp2 or esp32'),
        ({"march": "xtensawin"}, '"march" must be armv6m'),
        ({"version": 2}, '"version" must be 1'),
        ({"leds": 25}, '"leds" is not a known key'),
        ({"ports": {}}, "at least one port"),
        ({"ports": {"a": {"uart": 0, "tx": "GP0"}}}, '(?s)"rx" is missing.*"tx" must be a whole'),
        ({"ports": {"a": {"uart": 0, "tx": 0, "rx": 1, "de": 2}}}, 'ports.a: "de" is not'),
    ],
)
def test_a_bad_profile_is_refused_with_the_cause(tmp_path, change, message):
    (tmp_path / "mine.json").write_text(json.dumps(profiles.load("pico-max485") | change))
    with pytest.raises(UserError, match=message):
        profiles.load(tmp_path / "mine.json")


def test_an_unknown_board_is_answered_with_the_known_ones():
    with pytest.raises(UserError, match="no board 'pico'.*pico-2ch-rs485, pico-max485"):
        profiles.load("pico")
