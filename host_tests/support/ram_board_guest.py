"""Runs on unix MicroPython: a board whose flash is littlefs on a RAM device.

Each line of input is a JSON pair, of where to run ("prompt" or "test") and the code to run.
"""

import io
import json
import os
import sys

import vfs

BLOCK_BYTES = 4096
BLOCKS = 212  # a Pico W's


class Flash:
    def __init__(self):
        self.content = bytearray(b"\xff" * BLOCK_BYTES * BLOCKS)
        self.writes = []

    def readblocks(self, block, buffer, offset):
        start = block * BLOCK_BYTES + offset
        buffer[:] = memoryview(self.content)[start : start + len(buffer)]

    def writeblocks(self, block, data, offset):
        self.writes.append((block * BLOCK_BYTES + offset, bytes(data)))
        self.apply(*self.writes[-1])

    def apply(self, start, data):
        self.content[start : start + len(data)] = data

    def ioctl(self, operation, block):
        if operation == 6:
            self.writeblocks(block, b"\xff" * BLOCK_BYTES, 0)
        return {4: BLOCKS, 5: BLOCK_BYTES}.get(operation, 0)


class Halt(BaseException):
    """Ends a start: the firmware runs, or hangs, or the board resets."""


class machine:
    armed = False

    class WDT:
        def __init__(self, timeout):
            machine.armed = True

        def feed(self):
            pass

    class Pin:
        OUT = 1

        def __init__(self, number, mode=None, value=None):
            pass

    def I2C(id, sda, scl):
        raise OSError("there is no bus")

    def reset():
        raise Halt("reset")

    Halt = Halt


class time:
    def sleep(seconds):
        pass


flash = Flash()
prompt = {}
recording = None


def power_up():
    for _, mount_point in vfs.mount():
        if mount_point != "/app":
            vfs.umount(mount_point)
    # A mount point is only removed through the file system's own umount.
    for members, _ in vfs.mount():
        members.umount = lambda: None
        vfs.umount(members)
    vfs.mount(vfs.VfsLfs2(flash, progsize=256), "/")
    os.chdir("/")
    sys.path[:] = [""]
    sys.modules.clear()
    sys.modules.update(machine=machine, time=time)
    machine.armed = False
    prompt.clear()


def start():
    """Power up and run main.py; return how that ended."""
    power_up()
    try:
        with open("/main.py") as file:
            source = file.read()
    except OSError:
        return "prompt"
    try:
        exec(source, {"__name__": "__main__"})
    except Halt as halt:
        return halt.args[0]


def begin_recording():
    global recording
    flash.writes = []
    recording = (bytes(flash.content), flash.writes)


def end_recording():
    flash.writes = []
    return len(recording[1])


def cut_power_at(count, torn):
    """Go back to when `count` of the recorded writes were done, and perhaps half of the next."""
    flash.content[:], writes = recording
    flash.writes = []
    for start, data in writes[:count]:
        flash.apply(start, data)
    if torn:
        start, data = writes[count]
        flash.apply(start, data[: len(data) // 2])
    power_up()


def serve():
    while line := sys.stdin.readline():
        where, code = json.loads(line)
        trace = io.StringIO()
        try:
            exec(code, prompt if where == "prompt" else globals())
        except Exception as error:
            sys.print_exception(error, trace)
        print("\x04" + json.dumps(trace.getvalue()))


vfs.VfsLfs2.mkfs(flash, progsize=256)
power_up()
serve()
