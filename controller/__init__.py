"""Planning, and the controller that follows a plant and revises its plan."""

from .online.service import serve
from .online.settings import Settings
from .solving import solve

__all__ = ["Settings", "serve", "solve"]
