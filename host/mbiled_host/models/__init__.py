"""Pin-level models of the chips. They see only edges and time, and share no code with the driver."""

from .display import CHIPS, Display
from .violations import Violation

__all__ = ["CHIPS", "Display", "Violation"]
