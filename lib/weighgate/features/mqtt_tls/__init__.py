"""TLS to the MQTT broker. It is a part of that feature."""
