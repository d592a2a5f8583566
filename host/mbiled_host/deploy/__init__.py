"""Puts mbiled on a board: find it (discovery), list what belongs there (payload), compare (plan), copy (install)."""
