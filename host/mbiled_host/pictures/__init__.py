"""Reads pictures for a panel, and draws a simulated panel's light."""
