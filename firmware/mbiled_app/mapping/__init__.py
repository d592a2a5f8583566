"""The two ways in which `walk()` finds a map: full.py asks about every output, and quick.py about a few."""
