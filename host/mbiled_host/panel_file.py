"""Finds and checks a panel.json on the PC."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mbiled.panel import Panel
from mbiled.settings import SettingsError
from mbiled.settings.build import Plan
from mbiled_host import electrical, paths
from mbiled_host.errors import UserError

SHIPPED = paths.FIRMWARE / "panels"
DEMO = "demo-16x16"


@dataclass(frozen=True)
class PanelFile:
    path: Path
    plan: Plan

    @property
    def settings(self) -> dict[str, Any]:
        return self.plan.settings

    @property
    def side_files(self) -> list[str]:
        return self.plan.side_files

    def build(self) -> Panel:
        """Start it on the current simulated board, whose clock may not suit the file."""
        try:
            return self.plan.build()
        except ValueError as error:
            raise UserError(f"{self.path}: {error}") from None


def shipped_names() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob("*.json"))


def read_panel_file(name: str | Path | None) -> PanelFile:
    """`name` is a path or a shipped panel. None means ./panel.json if there is one, or else the demo's."""
    if name is None:
        name = "panel.json" if os.path.lexists("panel.json") else DEMO
    path = Path(name)
    if not os.path.lexists(path):
        if str(name).removesuffix(".json") not in shipped_names():
            raise UserError(f"{name}: there is no such file, nor shipped panel ({', '.join(shipped_names())})")
        path = SHIPPED / f"{path.stem}.json"
    try:
        plan = Plan(str(path))
    except SettingsError as error:
        raise UserError(str(error)) from None
    packages = electrical.PACKAGES[plan.values["chip"]]
    if (package := plan.values.get("package")) not in (None, *packages):
        raise UserError(f"{path}: thermal.package is {package!r}; it must be one of {', '.join(packages)}")
    return PanelFile(path, plan)
