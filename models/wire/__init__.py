"""The messages between plant and controller, and their way over MQTT."""
