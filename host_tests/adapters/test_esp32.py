"""The ESP32 adapter against fakes (conftest.py). It has met no real chip."""

import json
import sys

import pytest

from weighgate import config
from weighgate.assembly import assemble
from weighgate.wire.settings import LineSettings
from weighgate_tools import profiles, sim

BOARD = "waveshare-s3-rs485-can"
ENABLE_PIN = 21
ESP32_BOARDS = [name for name in profiles.names() if profiles.load(name)["chip"] == "esp32"]
every_release = pytest.mark.parametrize("esp32", [25, 26, 27, 28, 29], indirect=True)


def open_line(esp32, baud, format="8N1"):
    platform = esp32.platform(BOARD)
    line = platform.open_line("rs485_1")
    line.configure(LineSettings(baud, format))
    return platform, line, esp32.uarts[1]


def enable_edges(esp32, level):
    edges = [time_us for time_us, *edge in esp32.edges if edge == [ENABLE_PIN, level]]
    return edges if level else edges[1:]  # the first is from start-up


@pytest.mark.parametrize("count", [4, 8, 24, 256])
@pytest.mark.parametrize("baud, format", [(1200, "8O2"), (38400, "7E1"), (115200, "8N1")])
def test_driver_enable_covers_the_frame_and_drops_right_after(esp32, baud, format, count):
    _, line, uart = open_line(esp32, baud, format)
    began_us = esp32.now_us
    line.write(bytearray(256), count)
    held_us = [esp32.now_us - began_us, *esp32.idle(3_000_000)]

    ((start_us, end_us, data),) = uart.sent
    assert (len(data), str(uart.settings)) == (count, f"{baud} {format}")
    assert enable_edges(esp32, 1)[0] < start_us
    assert 0 <= enable_edges(esp32, 0)[0] - end_us <= 100
    assert max(held_us) < 2200 + uart.settings.char_us


@pytest.mark.parametrize("offset_us", range(0, 9000, 750))
def test_another_callback_cannot_delay_the_release(esp32, offset_us):
    platform, line, uart = open_line(esp32, 9600)
    arm = platform.start_timer(lambda timer: esp32.spend(1900))
    line.write(bytes(8), 8)
    arm(1 + offset_us)
    esp32.idle(20_000)
    assert 0 <= enable_edges(esp32, 0)[0] - uart.sent[0][1] <= 100


def test_a_call_left_over_from_a_long_pause_neither_cuts_nor_waits_for_the_next_frame(esp32):
    _, line, uart = open_line(esp32, 9600)
    line.write(bytes(8), 8)
    left_over = esp32.timers[1].callback
    esp32.spend(200_000)  # a collection
    line.write(bytes(100), 100)
    began_us = esp32.now_us
    left_over(None)
    assert esp32.now_us - began_us < 100
    esp32.idle(200_000)
    assert 0 <= enable_edges(esp32, 0)[0] - uart.sent[1][1] <= 100


def test_stop_lets_the_frame_out_and_leaves_the_line_listening(esp32):
    platform, line, uart = open_line(esp32, 9600)
    platform.start_timer(lambda timer: pytest.fail("the timer still runs"))(500)
    line.write(bytes(50), 50)
    platform.stop()
    assert esp32.idle(100_000) == []
    assert enable_edges(esp32, 0)[0] >= uart.sent[0][1]


def poll(esp32, board, baud):
    line = {"model": "gm7701", "protocol": "modbus-rtu", "baud": baud, "format": "8N1"}
    module = {"name": "m", "port": "rs485_1", "address": 1, "poll_ms": 0, **line}
    text = json.dumps({"version": 1, "modules": [module], "scales": [{"id": 1, "module": "m"}]})
    platform = esp32.platform(board)
    site = assemble(
        config.load(text.encode(), platform.board),
        platform.open_line,
        platform.clock,
        lambda name, error: pytest.fail(f"{name}: {error!r}"),
    )
    uart, simulated = esp32.uarts[1], sim.create(**line)
    uart.modules.append(simulated)
    site.pump.start(platform.start_timer(site.pump.run))
    return uart, simulated, line


@pytest.mark.parametrize("board", [BOARD, "m5-stamplc", "lilygo-t-can485"])
@pytest.mark.parametrize("baud", [38400, 115200])
def test_polling_loses_no_tick(esp32, board, baud):
    uart, simulated, line = poll(esp32, board, baud)
    esp32.idle(500_000)

    (first_us, end_us, request), last_us = uart.sent[-41], uart.sent[-1][0]
    reply = sim.create(**line).hear(request, baud, "8N1", 0)[1]
    limit_us = end_us - first_us + uart.settings.chars_us(len(reply)) + 2 * uart.settings.t35_us
    assert 0.9 < limit_us / ((last_us - first_us) / 40) <= 1
    assert simulated.breaches == 0


@every_release
@pytest.mark.parametrize("board", [BOARD, "lilygo-t-can485"])
def test_polling_leaves_the_watchdog_and_the_clock_running(esp32, board):
    uart, _, _ = poll(esp32, board, 19200)
    esp32.idle(4_000_000)
    assert len(esp32.lateness_us) > 2 * 256
    assert esp32.watchdog_runs and esp32.clock_runs
    assert esp32.now_us - uart.sent[-1][0] < 50_000


def test_the_fake_has_the_fault_that_we_avoid(esp32):
    timer = sys.modules["machine"].Timer(0)
    for _ in range(255):
        timer.init(mode=0, period=1, callback=None)
    assert esp32.watchdog_runs
    timer.init(mode=0, period=1, callback=None)
    assert not esp32.watchdog_runs


@every_release
def test_two_switched_ports_and_the_pump_lose_no_call(esp32):
    ports = {
        "a": {"uart": 1, "tx": 17, "rx": 18, "driver_enable": ENABLE_PIN},
        "b": {"uart": 2, "tx": 4, "rx": 5, "driver_enable": 6},
    }
    platform = esp32.platform(BOARD, ports=ports)
    lines, calls = [platform.open_line(port) for port in ports], []
    arm = platform.start_timer(calls.append)
    for line in lines:
        line.configure(LineSettings(9600, "8N1"))
    for frame in range(1, 300):
        lines[0].write(bytes(8), 8)
        lines[1].write(bytes(16), 16)
        arm(1000)
        esp32.idle(20_000)
        released = {pin: time_us for time_us, pin, level in esp32.edges[-2:] if not level}
        for pin, uart in ((ENABLE_PIN, 1), (6, 2)):
            assert 0 <= released[pin] - esp32.uarts[uart].sent[-1][1] <= 100
        assert len(calls) == frame
    assert esp32.watchdog_runs


@every_release
@pytest.mark.parametrize("board", ESP32_BOARDS)
def test_rx_is_pulled_up(esp32, board):
    esp32.platform(board).open_line("rs485_1")
    assert esp32.uarts[1].pins[1] in esp32.pulled_up


@pytest.mark.parametrize("uart, base, signal", [(1, 0x60010000, 17), (2, 0x6002E000, 20)])
def test_an_s3s_uart_can_be_given_driver_enable(esp32, uart, base, signal):
    port = {"uart": uart, "tx": 17, "rx": 18, "driver_enable": ENABLE_PIN, "enable_by_uart": True}
    platform = esp32.platform(BOARD, ports={"a": port})
    esp32.registers.clear()
    line = platform.open_line("a")
    line.configure(LineSettings(9600, "8N1"))
    assert list(esp32.registers.items()) == [(base + 0x4C, 0x11), (0x600045A8, signal)]
    began_us = esp32.now_us
    line.write(bytes(8), 8)
    assert esp32.now_us - began_us < 100 and esp32.idle(1000) == []
    platform.stop()
    assert 0x600045A8 not in esp32.registers and enable_edges(esp32, 1) == []
    assert enable_edges(esp32, 0)[0] >= esp32.uarts[uart].sent[0][1]


def lateness_while(esp32, write):
    """The worst delay of a 1 ms timer during a long traceback and some frames for the PC."""
    platform = esp32.platform("lilygo-t-can485")
    arm = platform.start_timer(lambda timer: arm(1000))
    arm(1000)
    pieces = [b"x" * 700 + b"\n", *[b"  File line\n"] * 40, *[b"#" * 126 + b"\n"] * 10]
    for piece in pieces:
        write(platform, piece)
    esp32.idle(2000)
    assert esp32.printed == b"".join(pieces)
    return max(esp32.lateness_us)


def test_the_console_does_not_hold_up_the_wire(esp32):
    assert lateness_while(esp32, lambda platform, data: platform.console.write(data)) < 100


def test_plain_printing_would(esp32):
    assert lateness_while(esp32, lambda platform, data: esp32.write(data)) > 50_000


def test_the_t_can485_gets_its_power_pins_led_and_button(esp32):
    platform = esp32.platform("lilygo-t-can485")
    platform.open_line("rs485_1")
    assert esp32.levels == {16: 1, 17: 1, 19: 1}
    assert esp32.uarts[1].pins == (22, 21)
    for lit in (True, True, False):
        platform.set_led(lit)
    assert esp32.pixels == [(4, ["green"]), (4, [])]
    assert not platform.button_held()
    esp32.levels[0] = 0
    assert platform.button_held()


def test_a_board_without_led_or_button_touches_no_pin(esp32):
    platform = esp32.platform("m5-stamplc")
    platform.set_led(True)
    assert not platform.button_held()
    assert (esp32.levels, esp32.pixels) == ({}, [])


def test_the_waveshare_boards_led_is_green_too(esp32):
    esp32.platform("waveshare-s3-eth-8di-8ro").set_led(True)
    assert esp32.pixels == [(38, ["green"])]


def test_the_console_lets_go_of_a_stamplcs_can_receiver_and_buzzer(esp32):
    esp32.platform("m5-stamplc")
    assert (esp32.console_pins, esp32.pulled_down) == (set(), {43, 44})


@pytest.mark.parametrize("chip, other_register", [("ESP32", 0x60008038), ("ESP32S3", 0x3FF48034)])
@pytest.mark.parametrize(
    "why, words",
    [
        ("power-on", "power-on"),
        ("brown-out", "brown-out"),
        ("deep brown-out", "brown-out"),
        ("panic", "crash"),
        ("machine.reset", "restart"),
        ("watchdog", "watchdog"),
    ],
)
def test_reset_causes(esp32, chip, other_register, why, words):
    esp32.implementation._machine = f"Generic module with {chip}"
    before = esp32.platform(BOARD)
    before.start_watchdog(8000)
    if why == "machine.reset":
        before.stop()
    esp32.reset(why)
    del esp32.registers[other_register]
    after = esp32.platform(BOARD)
    after.start_watchdog(8000)
    assert after.reset_cause() == words
