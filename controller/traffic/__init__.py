"""Vehicles on guide paths: who holds each node when, and routes through the gaps."""
