"""The sections for what the gateway joins: Wi-Fi, and the plant's time server and broker."""

from weighgate.config.section import REQUIRED, Section

FIXED_ADDRESS_KEYS = ("ip", "netmask", "gateway", "dns")
_MQTT_KEYS = ("host", "port", "username", "password", "client_id", "prefix", "interval_ms")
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


def read_plant(top: Section, records: bool) -> None:
    weighings = top.section("weighings", ("capacity",))
    if records and not weighings:
        weighings = Section({}, (), "weighings", top.problems)
        top.values["weighings"] = weighings.values
    if weighings:
        weighings.whole("capacity", 1, 100_000, 5000)
    time = top.section("time", ("sntp", "port"))
    if time:
        _read_host(time, "sntp")
        time.whole("port", 1, 65535, 123)
    mqtt = top.section("mqtt", _MQTT_KEYS + ("discovery", "discovery_prefix"))
    if mqtt:
        _read_mqtt(mqtt)
    top.section("metrics", ())


def _read_mqtt(mqtt: Section) -> None:
    _read_host(mqtt, "host")
    mqtt.whole("port", 1, 65535, 1883)
    username = mqtt.text("username")
    if mqtt.secret("password") and not username:
        mqtt.refuse("username", "MQTT sends no password without one")
    mqtt.text("client_id", None, 64)
    mqtt.whole("interval_ms", 100, 3_600_000, 10_000)
    mqtt.flag("discovery", True)
    for key, default in (("prefix", "weighgate"), ("discovery_prefix", "homeassistant")):
        prefix = mqtt.text(key, default, 64)
        if prefix is not None:
            prefix = mqtt.keep(key, prefix.rstrip("/"))
            if not prefix or "+" in prefix or "#" in prefix or prefix[0] == "$":
                mqtt.refuse(key, 'use a topic such as "plant/hall1", without +, # or $')


def _read_host(section: Section, key: str) -> None:
    host = section.text(key, REQUIRED, 253)
    if host and host.lower().strip(_HOST_CHARS + "._"):
        section.refuse(key, 'use only a host name or an IPv4 address; the port goes under "port"')
