"""Judges the timing, and weighs what the capture can really show."""
