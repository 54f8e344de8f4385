"""The CRC and the byte loops: machine code where MicroPython can run it, else plain Python."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.wire import bytes_plain as _loops
else:
    try:
        from weighgate.wire import bytes_viper as _loops
    except (ImportError, SyntaxError):  # CPython, or a MicroPython with no native emitter
        from weighgate.wire import bytes_plain as _loops

crc16 = _loops.crc16
byte_sum = _loops.byte_sum
find_byte = _loops.find_byte
common_prefix = _loops.common_prefix
copy_bytes = _loops.copy_bytes
read_int32 = _loops.read_int32
write_int32 = _loops.write_int32
