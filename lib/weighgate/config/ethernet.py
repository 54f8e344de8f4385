"""The `ethernet` section. An address that could never be reached is refused."""

from weighgate.config.network import FIXED_ADDRESS_KEYS, read_address, read_hostname
from weighgate.config.section import Section

_ALL_ONES = 0xFFFFFFFF


def read_ethernet(top: Section) -> None:
    ethernet = top.section("ethernet", ("hostname",) + FIXED_ADDRESS_KEYS)
    if not ethernet:
        return
    hostname = read_hostname(ethernet)
    if hostname and top.values.get("wifi", {}).get("hostname", hostname) != hostname:
        ethernet.refuse("hostname", "the board has one name, so remove this or wifi's")
    read_address(ethernet)
    if "ip" in ethernet.values:
        _check_reach(ethernet)


def _check_reach(ethernet: Section) -> None:
    values = ethernet.values
    ip = _number(values["ip"])
    host_bits = _number(values.get("netmask", "255.255.255.0")) ^ _ALL_ONES
    if host_bits & (host_bits + 1) or not 3 <= host_bits < _ALL_ONES:
        ethernet.refuse("netmask", 'use one like "255.255.255.0"')
    elif ip >> 24 in (0, 127) or ip >> 24 >= 224:
        ethernet.refuse("ip", 'no device may have it; use one like "192.168.1.50"')
    elif ip & host_bits in (0, host_bits):
        ethernet.refuse("ip", "the first and the last address of a network are not for a device")
    elif values.get("gateway", "0.0.0.0") != "0.0.0.0":
        router = _number(values["gateway"])
        if router == ip or router | host_bits != ip | host_bits:
            ethernet.refuse("gateway", "use the router in ip's own network, or remove it")


def _number(address: str) -> int:
    return int.from_bytes(bytes(int(part) for part in address.split(".")), "big")
