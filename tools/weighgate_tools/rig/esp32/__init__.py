"""An ESP32 in QEMU on a stock MicroPython image, with simulated modules on its UART.

Unlike the RP2040 rig it runs by itself, in a process of its own, and real clients reach it through
loopback. It shows function and memory, never timing.
"""
