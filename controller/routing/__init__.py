"""Vehicles on guide paths: routes that never meet, and a search for the best order of trips."""
