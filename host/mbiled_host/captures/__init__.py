"""Runs logic-analyser captures through the chip models."""

from .capture import Capture
from .decoder import Decoding, Hints, decode
from .findings import Finding, Verdict
from .formats import read_capture

__all__ = ["Capture", "Decoding", "Finding", "Hints", "Verdict", "decode", "read_capture"]
