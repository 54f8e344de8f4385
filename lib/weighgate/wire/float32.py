"""A weight as the float32 of two registers: machine code where MicroPython can run it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.wire import bytes_plain as _twin
else:
    try:
        from weighgate.wire import float32_viper as _twin
    except (ImportError, SyntaxError):  # CPython, or a MicroPython with no native emitter
        from weighgate.wire import bytes_plain as _twin

write_float32 = _twin.write_float32
