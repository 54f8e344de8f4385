import re

from weighgate_tools.rig.esp32 import qemu


def test_the_emulated_network_reaches_only_loopback():
    options = qemu.network_option({80: 8080, 502: 5020}, [1883]).split(",")
    assert "restrict=on" in options
    forwards = [each for each in options if "fwd=" in each]
    assert forwards[:2] == [
        "hostfwd=tcp:127.0.0.1:8080-192.168.4.15:80",
        "hostfwd=tcp:127.0.0.1:5020-192.168.4.15:502",
    ]
    assert re.fullmatch(r"guestfwd=tcp:192\.168\.4\.100:1883-cmd:.*relay\.py'? 1883", *forwards[2:])
