"""Planning, and the controller that follows a plant and revises its plan."""

from .solving import solve

__all__ = ["solve"]
