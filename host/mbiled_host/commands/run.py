"""`mbiled run`: a board script, on a simulated panel."""

import argparse
import runpy
import sys
import traceback
from pathlib import Path
from unittest.mock import patch

from mbiled.settings import SettingsError
from mbiled_host.board_modules import NotSimulatedError
from mbiled_host.errors import UserError
from mbiled_host.pictures import chip_view
from mbiled_host.settings.panel_file import find_panel_file
from mbiled_host.simulator.live import live_board


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("script", type=Path, help="a Python file that makes its own chain, or calls mbiled.load()")
    parser.add_argument("--panel", metavar="FILE", help="what mbiled.load() finds (default: ./panel.json, or a demo)")
    parser.add_argument(
        "--view", choices=chip_view.VIEWS, default="panel", help="the picture (default), or each chip's outputs"
    )


def run(arguments: argparse.Namespace) -> int:
    script: Path = arguments.script
    if not script.is_file():
        raise UserError(f"{script}: there is no such file")
    with (
        live_board(find_panel_file(arguments.panel), arguments.view) as rig,
        patch.object(sys, "argv", [str(script)]),
        patch.object(sys, "path", [str(script.resolve().parent), *sys.path]),
    ):
        try:
            runpy.run_path(str(script), run_name="__main__")
        except SettingsError as error:
            raise UserError(str(error)) from None
        except NotSimulatedError as error:
            raise UserError(f"{_place_in_the_script(error, script)}: {error}") from None
        except Exception as error:
            _print_from_the_script(error, script)
            return 1
        rig.refuse_violations()
    return 0


def _place_in_the_script(error: Exception, script: Path) -> str:
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(script)]
    return f"{script}, line {lines[-1]}"


def _print_from_the_script(error: Exception, script: Path) -> None:
    frame = error.__traceback__
    while frame and frame.tb_frame.f_code.co_filename != str(script):
        frame = frame.tb_next
    traceback.print_exception(type(error), error, frame)
