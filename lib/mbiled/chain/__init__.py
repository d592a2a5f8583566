"""Runs a plan: claims, buffers, frames, commands and read-back. It knows no chip and no Panel."""
