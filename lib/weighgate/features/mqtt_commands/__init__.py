"""Zero, tare, record, start, stop and acknowledge, by MQTT. It is a part of that feature."""
