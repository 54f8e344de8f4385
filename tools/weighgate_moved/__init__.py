"""Where released modules and names are now. On CPython the old places still give the same objects.

Importing any of weighgate's packages puts this table in force. No board gets it.
"""

from weighgate_moved.finder import install

# Old place: new place. A place is "module" or "module:name". A package takes its modules along.
MOVED = {
    "weighgate.serve.http.reading_routes:echo_hint": "weighgate.serve.http.status_routes:echo_hint",
    "weighgate.config.addresses": "weighgate.drivers.facts",
    "weighgate.drivers:MODELS": "weighgate.drivers.facts:MODELS",
    "weighgate.drivers.gm7701:Gm7701Sp1": "weighgate.drivers.gm7701_sp1:Gm7701Sp1",
    "weighgate.polling.scan:TIMEOUT_MS": "weighgate.polling.scan_plan:TIMEOUT_MS",
    "weighgate.scales.units": "weighgate.units",
    "weighgate.scales.units:addable": "weighgate.config.scales:addable",
    "weighgate.serve.image:form_word": "weighgate.units:form_word",
    "weighgate.service": "weighgate.maintenance",
    "weighgate.service.actions:encode_arguments": (
        "weighgate.maintenance.arguments:encode_arguments"
    ),
    "weighgate.service.actions:perform": "weighgate.maintenance.performing:perform",
    "weighgate.service.calibration:resume": "weighgate.maintenance.undo:resume",
    "weighgate.service.calibration:start": "weighgate.maintenance.starting:start",
    "weighgate.service.link:follow_up": "weighgate.maintenance.basics:follow_up",
    "weighgate.service.link:open_link": "weighgate.maintenance.basics:open_link",
    "weighgate.service.link:refused": "weighgate.maintenance.basics:refused",
    "weighgate.service.link:unknown": "weighgate.maintenance.basics:unknown",
    "weighgate.service.tr010:FAILURES": "weighgate.maintenance.tr010_commands:FAILURES",
    "weighgate.service.values:decode": "weighgate.maintenance.describing:decode",
    "weighgate.service.values:describe": "weighgate.maintenance.describing:describe",
    "weighgate.service.writing:apply": "weighgate.maintenance.applying:apply",
    "weighgate.service.writing:plan": "weighgate.maintenance.planning:plan",
    "weighgate.wire.bytes_viper:write_float32": "weighgate.wire.float32_viper:write_float32",
    "weighgate.wire.core:gm_checksum": "weighgate.wire.gm_sp1:gm_checksum",
    "weighgate.wire.core:lrc": "weighgate.wire.modbus_ascii:lrc",
    "weighgate.wire.core:mavin_checksum": "weighgate.wire.mavin_ascii:mavin_checksum",
    "weighgate.wire.core:write_float32": "weighgate.wire.float32:write_float32",
    "weighgate_fw.access_point": "weighgate_fw.net.access_point",
    "weighgate_fw.adapters.esp32:Esp32SwitchedLine": (
        "weighgate_fw.adapters.esp32_enable:Esp32SwitchedLine"
    ),
    "weighgate_fw.console_frames": "weighgate_fw.console.frames",
    "weighgate_fw.console_session": "weighgate_fw.console.session",
    "weighgate_fw.dns": "weighgate_fw.net.dns",
    "weighgate_fw.http_server": "weighgate_fw.net.http_server",
    "weighgate_fw.modbus_tcp": "weighgate_fw.net.modbus_tcp",
    "weighgate_fw.mqtt_link": "weighgate_fw.net.mqtt_link",
    "weighgate_fw.page_routes": "weighgate_fw.net.page_routes",
    "weighgate_fw.plant": "weighgate_fw.start.extras",
    "weighgate_fw.remote": "weighgate_fw.net.outbound",
    "weighgate_fw.sntp": "weighgate_fw.net.sntp",
    "weighgate_fw.startup": "weighgate_fw.start.sequence",
    "weighgate_fw.wifi": "weighgate_fw.net.wifi",
    "weighgate_fw.net.wifi:Radio": "weighgate_fw.net.wifi_radio:Radio",
    "weighgate_fw.wifi_routes": "weighgate_fw.net.wifi_routes",
}
MOVED.update(
    (f"weighgate.drivers.{model}:{fact}", f"weighgate.drivers.facts:{model.upper()}.{fact}")
    for model in ("sj101t", "mavin", "gm7701", "tr010")
    for fact in ("TITLE", "PROTOCOLS", "FACTORY_BAUD", "BAUDS", "FORMATS", "ADDRESSES")
)

install(MOVED)
