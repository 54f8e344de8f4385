"""The flash chip, which takes time to write, and the littlefs file system in it."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from littlefs import LittleFS, UserContext
from rp2040py.peripherals import ssi

# Typical times of the Pico's W25Q16JV. Its worst are 400 ms and 3 ms.
SECTOR_ERASE_US = 45_000
PAGE_PROGRAM_US = 400
UNIQUE_ID = bytes.fromhex("e660583883265a2b")

_FLASH_BYTES = 2 * 1024 * 1024
_READ_UNIQUE_ID = 0x4B
_UNIQUE_ID_OFFSET = 5  # after the command and four dummy bytes
_BUSY_US = {ssi.CMD_SECTOR_ERASE: SECTOR_ERASE_US, ssi.CMD_PAGE_PROGRAM: PAGE_PROGRAM_US}


class Flash(ssi.RPSSI):
    def __init__(self, mcu: Any, stall: Callable[[int], None]) -> None:
        super().__init__(mcu, "SSI")
        self._stall = stall
        self.writes = 0  # sector erases and page programs
        self.write_times_us: list[float] = []

    def _shift_byte(self, byte_out: int) -> int:
        answer = super()._shift_byte(byte_out)
        index = len(self._tx_buffer) - 1 - _UNIQUE_ID_OFFSET
        if self._tx_buffer[0] == _READ_UNIQUE_ID and 0 <= index < len(UNIQUE_ID):
            return UNIQUE_ID[index]
        return answer

    def _apply_command(self) -> None:
        if self._tx_buffer and self._tx_buffer[0] in _BUSY_US:
            self.writes += 1
            self.write_times_us.append(self.rp2040.clock.nanos / 1000)
            self._stall(_BUSY_US[self._tx_buffer[0]] * 1000)
        super()._apply_command()

    def store_files(self, files: Mapping[str, bytes], size_bytes: int) -> None:
        """Make a fresh file system of `size_bytes` at the top of the flash."""
        self.rp2040.flash[_FLASH_BYTES - size_bytes : _FLASH_BYTES] = file_system(files, size_bytes)

    def read_files(self, size_bytes: int) -> dict[str, bytes]:
        volume = _littlefs(bytearray(self.rp2040.flash[_FLASH_BYTES - size_bytes : _FLASH_BYTES]))
        volume.mount()
        files = {}
        for folder, _, names in volume.walk("/"):
            for name in names:
                path = f"{folder}/{name}".lstrip("/")
                with volume.open(path, "rb") as file:
                    files[path] = file.read()
        volume.unmount()
        return files


def file_system(files: Mapping[str, bytes], size_bytes: int) -> bytes:
    volume = _littlefs(bytearray(b"\xff" * size_bytes))
    volume.format()
    volume.mount()
    for name, content in files.items():
        if "/" in name:
            volume.makedirs(name.rpartition("/")[0], exist_ok=True)
        with volume.open(name, "wb") as file:
            file.write(content)
    volume.unmount()
    return bytes(volume.context.buffer)


def read_folder(folder: Path) -> dict[str, bytes]:
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def _littlefs(content: bytearray) -> Any:
    return LittleFS(
        context=UserContext(buffer=content),
        mount=False,
        block_size=ssi.FLASH_SECTOR_SIZE,
        block_count=len(content) // ssi.FLASH_SECTOR_SIZE,
        prog_size=ssi.FLASH_PAGE_SIZE,
    )
