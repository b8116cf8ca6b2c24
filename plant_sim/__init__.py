"""The emulated shop floor."""

from .service import emulate

__all__ = ["emulate"]
