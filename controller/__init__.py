"""Planning, and the controller that follows a plant and revises its plan."""

from .floor.gateway import Devices
from .online.policies import Policy
from .online.service import serve
from .online.settings import Settings
from .planning.ruling import WaitingJob
from .solving import solve

__all__ = ["Devices", "Policy", "Settings", "WaitingJob", "serve", "solve"]
