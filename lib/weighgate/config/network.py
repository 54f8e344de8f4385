"""The `wifi` section, and the names and addresses that other sections have too."""

from weighgate.config.section import REQUIRED, Section

FIXED_ADDRESS_KEYS = ("ip", "netmask", "gateway", "dns")
_HOST_CHARS = "abcdefghijklmnopqrstuvwxyz0123456789-"


def read_wifi(top: Section) -> None:
    wifi = top.section("wifi", ("ssid", "password", "hostname", "country") + FIXED_ADDRESS_KEYS)
    if not wifi:
        return
    if wifi.text("ssid", REQUIRED):
        if isinstance(wifi.written["ssid"], str):
            wifi.keep("ssid", wifi.written["ssid"])  # a network's name may end in a space
        if len(wifi.values["ssid"].encode()) > 32:
            wifi.refuse("ssid", "a network's name has at most 32 bytes")
    password = wifi.keep("password", wifi.secret("password") or "")
    if password and not 8 <= len(password.encode()) <= 64:
        wifi.note('password has the wrong length; use 8 to 63 characters, or "" if there is none')
    read_hostname(wifi)
    country = wifi.text("country")
    if country and (len(country.encode()) != 2 or not country.encode().isalpha()):
        wifi.refuse("country", 'use two letters, such as "DE"')
    wifi.keep("country", country and country.upper())
    read_address(wifi)


def read_hostname(section: Section) -> "str | None":
    hostname = section.text("hostname", None, 32)
    if hostname and hostname.lower().strip(_HOST_CHARS + "_"):
        section.refuse("hostname", 'use letters, digits and "-"')
    return hostname


def read_address(section: Section) -> None:
    for key in FIXED_ADDRESS_KEYS:
        if section.ipv4(key) and not section.written.get("ip"):
            section.refuse(key, 'it goes with a fixed address, so add "ip" or remove it')


def read_host(section: Section, key: str) -> None:
    host = section.text(key, REQUIRED, 253)
    if host and host.lower().strip(_HOST_CHARS + "._"):
        section.refuse(key, 'use only a host name or an IPv4 address; the port goes under "port"')
