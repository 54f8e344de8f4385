"""Cuts each function's table of line numbers in a .mpy file down to its first line.

The tables are 4% of the code, in the flash and in the heap. A traceback still leads to
each function. The format is version 6 of MicroPython's "MicroPython .mpy files".
"""

import io

_VERSION = 6
_FIRST_WITH_LENGTH, _BYTES, _TUPLE = 5, 6, 10  # kinds of constants; 5 is a str
_HAS_CHILDREN = 4
_MOST_LINES_AN_ENTRY = 0x7FF


def first_lines_only(mpy: bytes) -> bytes:
    """A file with machine code in it comes back as it is."""
    if mpy[1] != _VERSION:
        raise ValueError(f"a .mpy file of version {mpy[1]} is not understood")
    if mpy[2] >> 2:
        return mpy
    file = io.BytesIO(mpy)
    file.seek(4)
    names, constants = _read_number(file), _read_number(file)
    for _ in range(names):
        length = _read_number(file)
        if not length & 1:  # else it is the number of a name that MicroPython has built in
            file.read(length // 2 + 1)
    for _ in range(constants):
        _skip_constant(file)
    return mpy[: file.tell()] + _function_and_children(file)


def _read_number(file: io.BytesIO) -> int:
    number = 0
    for byte in _read_run(file):
        number = number << 7 | byte & 0x7F
    return number


def _read_run(file: io.BytesIO) -> bytes:
    """Up to and with the first byte whose top bit is clear."""
    run = file.read(1)
    while run[-1] & 0x80:
        run += bytes([file.read(1)[0]])
    return run


def _number(number: int) -> bytes:
    groups = [number & 0x7F]
    while number := number >> 7:
        groups.insert(0, number & 0x7F | 0x80)
    return bytes(groups)


def _skip_constant(file: io.BytesIO) -> None:
    kind = file.read(1)[0]
    if kind == _TUPLE:
        for _ in range(_read_number(file)):
            _skip_constant(file)
    elif kind >= _FIRST_WITH_LENGTH:
        file.read(_read_number(file) + (kind <= _BYTES))  # text ends with a zero byte


def _function_and_children(file: io.BytesIO) -> bytes:
    head = _read_number(file)
    code = _with_first_line_only(file.read(head >> 3))
    made = _number(len(code) << 3 | head & 7) + code
    if head & _HAS_CHILDREN:
        children = _read_number(file)
        made += _number(children) + b"".join(_function_and_children(file) for _ in range(children))
    return made


def _with_first_line_only(code: bytes) -> bytes:
    file = io.BytesIO(code)
    signature, sizes = _read_run(file), _read_run(file)
    info_bytes = sum((byte >> 1 & 0x3F) << 6 * at for at, byte in enumerate(sizes))
    cells = sum((byte & 1) << at for at, byte in enumerate(sizes))
    info = io.BytesIO(file.read(info_bytes))
    names = b"".join(_read_run(info) for _ in range(1 + _arguments(signature)))
    kept = names + _table_of(_first_step(info.read()))
    return signature + _sizes(len(kept), cells) + kept + file.read()


def _arguments(signature: bytes) -> int:
    positional = signature[0] & 3
    positional += sum((byte & 4) << at for at, byte in enumerate(signature[1:]))
    return positional + sum((byte >> 3 & 1) << at for at, byte in enumerate(signature[1:]))


def _sizes(info_bytes: int, cells: int) -> bytes:
    low = (info_bytes & 0x3F) << 1 | cells & 1
    if info_bytes >> 6 or cells >> 1:
        return bytes([low | 0x80]) + _sizes(info_bytes >> 6, cells >> 1)
    return bytes([low])


def _first_step(table: bytes) -> int:
    """From line 1 to the function's first statement. An entry is a step in code and in lines."""
    lines = at = 0
    while at < len(table):
        if table[at] & 0x80:
            code_step, line_step = table[at] & 0x0F, table[at] << 4 & 0x700 | table[at + 1]
            at += 2
        else:
            code_step, line_step = table[at] & 0x1F, table[at] >> 5
            at += 1
        if lines and code_step:
            break
        lines += line_step
    return lines


def _table_of(lines: int) -> bytes:
    table = b""
    while lines:
        step = min(lines, _MOST_LINES_AN_ENTRY)
        table += bytes([0x80 | step >> 4 & 0x70, step & 0xFF])
        lines -= step
    return table
