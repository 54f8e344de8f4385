"""What is said to an MQTT broker. No I/O: the firmware has the socket."""
