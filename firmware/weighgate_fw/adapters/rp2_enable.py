"""The PIO program that holds an RS485 driver on for exactly one frame.

Each word in its FIFO orders a frame: the low byte is the number of characters less one, the rest
is how many ticks to let pass after a start bit. It watches the UART's TX pin and counts start
bits, so a pause within the frame cannot make it let go early.
"""

# The assembler supplies the names of the instructions.
# ruff: noqa: F821
# mypy: disable-error-code="name-defined"

import rp2

from weighgate.heap import dropped_after_start


@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW, out_shiftdir=rp2.PIO.SHIFT_RIGHT)
def driver_enable() -> None:
    pull()
    set(pins, 1)  # type: ignore[call-overload]
    out(x, 8)
    label("character")
    mov(y, osr)
    wait(0, pin, 0)
    label("until_stop_bit")
    jmp(y_dec, "until_stop_bit")
    jmp(x_dec, "character")
    nop()[15]  # the end of the last stop bit, and 3 us to spare
    set(pins, 0)  # type: ignore[call-overload]


dropped_after_start(__name__)
