"""Sends frames to a board over USB."""
