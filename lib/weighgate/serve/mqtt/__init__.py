"""What is said to an MQTT broker. No I/O: `weighgate_fw.net.mqtt_link` has the socket."""
