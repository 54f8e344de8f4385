"""An ESP32-S3's port whose UART switches driver-enable itself. It is untried on a chip.

In RS485 mode the UART raises its DTR signal for exactly as long as it sends. MicroPython offers
neither the mode nor the signal, so both are set in the registers (ESP-IDF's uart_reg.h, gpio_reg.h
and gpio_sig_map.h for the S3). `UART.init` leaves them alone unless it resizes a buffer.
"""

import machine

from weighgate.compat import const
from weighgate.heap import dropped_after_start
from weighgate_fw.adapters.esp32 import Esp32Line

_UARTS = (0x60000000, 0x60010000, 0x6002E000)
_RS485_CONF = const(0x4C)
_RS485_MODE = const(0x01)
_SEND_WHILE_RECEIVING = const(0x10)  # else noise could hold a request back
_PIN_SIGNALS = 0x60004554  # GPIO_FUNC0_OUT_SEL_CFG_REG: a word for each pin
_DTR_SIGNALS = (14, 17, 20)


class Esp32S3SwitchedLine(Esp32Line):
    @dropped_after_start
    def __init__(self, port: "dict[str, int]") -> None:
        uart, pin = port["uart"], port["driver_enable"]
        self._enable = machine.Pin(pin, machine.Pin.OUT, value=0)
        super().__init__(port)
        # The mode first: without it, DTR rests high.
        machine.mem32[_UARTS[uart] + _RS485_CONF] = _RS485_MODE | _SEND_WHILE_RECEIVING
        machine.mem32[_PIN_SIGNALS + 4 * pin] = _DTR_SIGNALS[uart]

    def close(self) -> None:
        super().close()
        self._enable.init(machine.Pin.OUT, value=0)  # takes the pin back from the UART
