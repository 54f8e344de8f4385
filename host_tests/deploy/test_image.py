"""What deploy says of the MicroPython image that it finds."""

import pytest

from support.ram_board import PICO, version
from weighgate_tools import profiles
from weighgate_tools.deploy import image
from weighgate_tools.errors import UserError

WAVESHARE = profiles.load("waveshare-s3-rs485-can")
OCTAL = "ESP32_GENERIC_S3-SPIRAM_OCT"


def facts(name, psram_mb=0):
    return {"image": name, "psram_bytes": psram_mb << 20}


@pytest.mark.parametrize("name", profiles.names())
def test_the_right_image_draws_no_comment(name):
    profile = profiles.load(name)
    for wanted in profile["images"]:
        assert image.check(facts(wanted, profile.get("psram_mb", 0)), profile) is None


def test_deploy_names_the_right_image_and_goes_on(board, capsys):
    board.facts = PICO | {"chip": "esp32", "mpy": 10 << 10 | 3 << 8 | 6} | facts("ESP32_GENERIC_S3")
    board.deploy(version("new"), profile=WAVESHARE)
    assert (
        f"Warning: waveshare-s3-rs485-can wants the image {OCTAL}, but the board has "
        "ESP32_GENERIC_S3, which leaves its 8 MB of PSRAM unused"
    ) in capsys.readouterr().out
    assert board.start_until_running() == ["new"]


def test_a_board_that_kept_an_older_profile_of_ours_is_told_too():
    older = {key: value for key, value in WAVESHARE.items() if key not in ("images", "psram_mb")}
    assert OCTAL in image.check(facts("ESP32_GENERIC_S3"), older)
    assert image.check(facts("ESP32_GENERIC_S3"), older | {"name": "mine"}) is None


def test_psram_that_the_right_image_does_not_find_is_reported():
    assert "finds none" in image.check(facts(OCTAL), WAVESHARE)


@pytest.mark.parametrize("name", ["lilygo-t-can485", "kincony-kc868-a2"])
def test_an_image_without_the_boards_pins_is_refused(name):
    with pytest.raises(UserError, match="wants the image ESP32_GENERIC, .*no pins 16 and 17"):
        image.check(facts("ESP32_GENERIC-SPIRAM"), profiles.load(name))


def test_an_s3s_registers_are_not_written_on_another_chip():
    port = WAVESHARE["ports"]["rs485_1"] | {"enable_by_uart": True}
    with pytest.raises(UserError, match="needs an ESP32-S3"):
        image.check(facts("ESP32_GENERIC"), WAVESHARE | {"ports": {"a": port}})


def test_an_s3_on_1_26_is_refused_unless_forced(board):
    s3 = {"chip": "esp32", "mpy": 10 << 10 | 3 << 8 | 6, "machine": "A module with ESP32S3"}
    board.facts = PICO | s3 | facts(OCTAL, 8) | {"release": (1, 26, 1)}
    with pytest.raises(UserError, match="USB is faulty on MicroPython 1.26.1"):
        board.deploy(version("new"), profile=WAVESHARE)
    board.deploy(version("new"), profile=WAVESHARE, force=True)
    board.facts |= {"release": (1, 27, 0)}
    board.deploy(version("new"), profile=WAVESHARE)
    assert board.start_until_running() == ["new"]
