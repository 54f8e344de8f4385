"""The construction, and the key's life over USB."""

import re

import pytest

from support import ota
from support.firmware import run_micropython
from support.ram_board import version
from weighgate.features.ota.signing import hmac_sha256
from weighgate_tools import board_build, cli, contents, profiles
from weighgate_tools.errors import UserError


def test_hmac_gives_the_published_vectors_on_both_interpreters(tmp_path):
    expected = [mac for _, _, mac in ota.RFC_4231]
    assert [hmac_sha256(key, data).hex() for key, data, _ in ota.RFC_4231] == expected
    script = "from weighgate.features.ota.signing import hmac_sha256\n"
    script += f"for key, data, _ in {ota.RFC_4231!r}: print(hmac_sha256(key, data).hex())"
    assert run_micropython(tmp_path, script).split() == expected


@pytest.fixture
def deploy(board, monkeypatch, capsys):
    """Gives the key that was printed, and whether the build can be updated over the network."""
    built = []

    def build(profile, wanted):
        built.append(wanted)
        return version("any")

    def deploy(**order):
        built.clear()
        board.deploy(None, **order)
        printed = re.search(r"Update key: +(\S+)", capsys.readouterr().out)
        assert bool(printed) == bool(board.stop().read("/data/update-key.json"))
        return printed and printed[1], {"ota", "remote"} <= built[-1]

    monkeypatch.setattr(board_build, "bundle_for", build)
    return deploy


def test_a_key_is_made_on_request_and_every_later_build_holds_its_code(deploy):
    assert deploy() == (None, False)
    key, holds_code = deploy(update_key="on")
    assert holds_code and len(key) == 34
    assert deploy() == deploy(update_key="on") == deploy(new_secrets=True) == (key, True)
    assert deploy(update_key="new")[0] not in (key, None)
    assert deploy(update_key="off") == deploy() == (None, False)


def test_a_profile_cannot_leave_out_what_the_key_needs(deploy):
    deploy(update_key="on")
    with pytest.raises(UserError, match="leaves out ota"):
        deploy(profile=profiles.load("pico-max485") | {"leaves_out": ["ota"]})


def test_a_picos_usual_build_has_none_of_it():
    usual = board_build.board_sources(contents.first_choice(profiles.load("pico-max485"), ()))
    assert not [path for path in usual if "/ota/" in path or "/remote/" in path]


@pytest.mark.parametrize(
    "flags, words",
    [
        ("--url 127.0.0.1:9 --update-key", "--update-key works only over USB"),
        ("--url 127.0.0.1:9 --config a.json", "--config works only over USB"),
        ("--url 127.0.0.1:9 --trial 5", "--trial is 10 to 3600 s"),
        ("--usb /no/device --key k", "--key works only with --url"),
    ],
)
def test_a_flag_of_the_other_way_is_refused(flags, words, capsys):
    assert cli.main(["deploy", *flags.split()]) == 1 and words in capsys.readouterr().err
