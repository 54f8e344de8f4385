"""Readings and weighings for an MQTT broker, and Home Assistant."""
