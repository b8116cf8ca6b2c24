"""Schedules and runs as charts, tables and reports."""
