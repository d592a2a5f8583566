"""Pin-level models of the chips. They see only edges and time, and share no code with the driver."""

from .catalogue import CHIPS
from .display import Display
from .violations import Violation

__all__ = ["CHIPS", "Display", "Violation"]
