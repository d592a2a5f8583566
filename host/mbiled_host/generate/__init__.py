"""Writes the checkout's generated files: `make generated`."""
