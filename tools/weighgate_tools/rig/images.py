"""Finds the stock MicroPython image: the one given, else the cached one, else a download."""

import hashlib
import os
import urllib.request
from dataclasses import dataclass
from pathlib import Path

from weighgate_tools import sources
from weighgate_tools.errors import UserError

_DOWNLOADS = "https://micropython.org/resources/firmware/"


class Missing(UserError):
    """Something that a rig needs cannot be had here. Tests skip on this."""


class NoImage(Missing):
    pass


@dataclass(frozen=True)
class Image:
    variable: str  # in the environment; names an image to use in place of the pinned one
    file_name: str
    sha256: str


@dataclass(frozen=True)
class Model(Image):
    file_system_bytes: int  # at the top of the 2 MB of flash
    has_radio: bool


PICO = Model(
    "WEIGHGATE_PICO_IMAGE",
    "RPI_PICO-20250415-v1.25.0.uf2",
    "e0c40eacf1afc550a6add74888c48bb981b28788a6d75a62a0e2444e997b9864",
    1408 * 1024,
    has_radio=False,
)
PICO_W = Model(
    "WEIGHGATE_PICO_W_IMAGE",
    "RPI_PICO_W-20250415-v1.25.0.uf2",
    "d03ed810bacefd6aa2463d4826597d7f8db94710865d8bf67b3de66087507b10",
    848 * 1024,
    has_radio=True,
)
ESP32 = {
    "1.25": Image(
        "WEIGHGATE_ESP32_1_25_IMAGE",
        "ESP32_GENERIC-20250415-v1.25.0.bin",
        "1eb1a88473e32aa6a4d45dc1b5b6ad40bc1f06128e7aa8548e438cfa4633da1b",
    ),
    "1.28": Image(
        "WEIGHGATE_ESP32_1_28_IMAGE",
        "ESP32_GENERIC-20260406-v1.28.0.bin",
        "cd7820d02c35d34dd403b44263129c6a511b350aea8446c229890753fe240784",
    ),
}
ESP32_PSRAM = Image(
    "WEIGHGATE_ESP32_PSRAM_IMAGE",
    "ESP32_GENERIC-SPIRAM-20251209-v1.27.0.bin",
    "95002cc6efc8d903523d0d6199f1be8fc44427f852b661947fb0ca9bebb7df1f",
)


def find_image(model: Image, downloads_url: str = _DOWNLOADS) -> Path:
    given = os.environ.get(model.variable)
    if given:
        if not Path(given).is_file():
            raise UserError(f"{model.variable} names {given}, which is not a file")
        return Path(given)
    cached = sources.cache_dir("images") / model.file_name
    if not (cached.is_file() and _is_pinned(model, cached.read_bytes())):
        cached.write_bytes(_download(model, downloads_url + model.file_name))
    return cached


def _is_pinned(model: Image, image: bytes) -> bool:
    return hashlib.sha256(image).hexdigest() == model.sha256


def _download(model: Image, url: str) -> bytes:
    mend = f"Set {model.variable} to the path of a copy of {model.file_name}."
    try:
        with urllib.request.urlopen(url, timeout=30) as response:
            image: bytes = response.read()
    except OSError as error:
        raise NoImage(f"No MicroPython image: {url} could not be fetched ({error}). {mend}")
    if not _is_pinned(model, image):
        raise NoImage(f"No MicroPython image: {url} does not have the pinned SHA-256. {mend}")
    return image
