"""The day of each vehicle, crane and host."""
