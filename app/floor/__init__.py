"""The commands for a real floor."""
