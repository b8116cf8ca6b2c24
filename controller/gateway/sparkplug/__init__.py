"""A host application for Sparkplug B 3.0."""
