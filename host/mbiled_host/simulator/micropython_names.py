"""The earlier name of `board_modules.supplied`."""

from mbiled_host.board_modules import supplied as micropython_names

__all__ = ("micropython_names",)
