"""The documents that users write and read: plants, scenarios, schedules and runs."""
