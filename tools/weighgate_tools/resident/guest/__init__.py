"""Runs on unix MicroPython, and stands in for as much of a Pico W as the firmware asks for.

Nothing here reads the real time, a real socket or the name of a folder, so a run repeats exactly.
"""
