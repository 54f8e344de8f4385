"""The board's console: all that it has printed, and a terminal that mpremote can open."""

import os
import select
import socket
import threading
import tty
from contextlib import suppress


class Console:
    def __init__(self, uart: socket.socket) -> None:
        self.output = bytearray()
        self._uart = uart
        # We keep the device end open too, so that programs may come and go.
        self._our_end, self._device_end = os.openpty()
        tty.setraw(self._device_end)
        os.set_blocking(self._our_end, False)
        self.device = os.ttyname(self._device_end)
        self._thread = threading.Thread(target=self._relay, name="esp32 console", daemon=True)
        self._thread.start()

    @property
    def text(self) -> str:
        return self.output.decode(errors="replace")

    def write(self, data: bytes) -> None:
        self._uart.sendall(data)

    def close(self) -> None:
        """After the emulator has ended."""
        self._thread.join()
        os.close(self._our_end)
        os.close(self._device_end)

    def _relay(self) -> None:
        with suppress(ConnectionError):
            while True:
                ready = select.select([self._uart.fileno(), self._our_end], [], [])[0]
                if self._our_end in ready:
                    self.write(os.read(self._our_end, 4096))
                if self._uart.fileno() in ready:
                    if not (printed := self._uart.recv(4096)):
                        return
                    self.output += printed
                    with suppress(BlockingIOError):  # nobody has the terminal open
                        os.write(self._our_end, printed)
