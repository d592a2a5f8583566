"""Finds which signal is which pin."""
