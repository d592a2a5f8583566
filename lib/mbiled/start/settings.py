"""Checks a panel.json, and reports every mistake in it at once."""

from mbiled import checks, chips
from mbiled.chips import config
from mbiled.datasheet import datasheet_of
from mbiled.settings import SettingsError
from mbiled.start import clocks, collect_before_import, families, files, forget_finished, schema
from mbiled.start.load import Planned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    from mbiled.panel import Panel
    from mbiled.start.ledmap import Ledmap

    Result = TypeVar("Result")


class Settings:
    """A checked settings file. Making one moves no pin. `settings` is the file as it was read, unless it is given.

    `chain` is the Plan that follows from it at this system clock, and `panel` is the PanelPlan.
    """

    def __init__(self, path: str, settings: "Any" = None) -> None:
        self.path = path
        self.settings = files.read(path, as_released=True) if settings is None else settings
        self.values: dict[str, Any] = {}  # tidied, by key; no two sections share one
        self.side_files: list[str] = []
        self.warnings: list[str] = []  # what was put up with
        self._section_of: dict[str, str] = {}
        self._mistakes: list[str] = []
        self._failed: list[str] = []
        if not isinstance(self.settings, dict):
            raise SettingsError(path, ['the file must hold one JSON object: {"version": 1, "chip": ...}'])
        self._check_version()
        chip = schema.tidy("chip", self.settings.get("chip"))
        self._chip = chip if chip in chips.names() else None
        if self._chip is None:
            self._refuse("chip", f"chip is {_shown(chip)}; {schema.chip_advice(chip)}")
        collect_before_import()
        self._known = schema.sections(self._chip)
        self._gather("", self.settings)
        self._plan_chain()
        forget_finished()  # so that a board holds one planner's code at a time
        self._plan_panel()
        if self._mistakes:
            raise SettingsError(path, self._mistakes)

    def planned(self) -> Planned:
        stream_settings = {key: self.values[key] for key in schema.STREAM_KEYS if key in self.values}
        return Planned(self.chain, self.panel, self.panel_planner.tables, stream_settings)

    def build(self) -> "Panel":
        """Start the panel. If the system clock has changed since the file was checked, it is planned again."""
        is_current = self.chain.timing.system_hz == clocks.system_hz()
        return (self if is_current else Settings(self.path, self.settings)).planned().start()

    def _check_version(self) -> None:
        version = schema.tidy("version", self.settings.get("version"))
        if isinstance(version, int) and version > schema.VERSION:
            raise SettingsError(self.path, [f"version is {version}; this mbiled reads version {schema.VERSION}"])
        if version != schema.VERSION or version is True:
            self._refuse("version", f"version is {_shown(version)}; it must be {schema.VERSION}")

    def _gather(self, section: str, entries: dict) -> None:
        for key, value in entries.items():
            if schema.is_ignored(key, value):
                continue
            if not section and key and key in self._known:
                if isinstance(value, dict):
                    self._gather(key, value)
                else:
                    self._mistakes.append(str(checks.refusal(key, value, "an object in braces")))
                    self._failed += self._known[key]
            elif key in self._known[section]:
                self._section_of[key] = section
                self.values[key] = schema.tidy(key, value)
                try:
                    schema.check_other(key, self.values[key])
                except (TypeError, ValueError) as error:
                    self._refuse(key, str(error))
            else:
                advice = schema.unknown_key(section, key, self._known)
                self._mistakes.append(advice)
                for meant in [key] + advice.split('"')[1:2]:  # do not also report that as missing
                    self._failed += self._known.get(meant, (meant,)) if meant else ()

    def _read_ledmap(self) -> "Ledmap | None":
        if "map" not in self.values:
            return None
        from mbiled.start.ledmap import Ledmap

        ledmap = Ledmap(self.values, self.warnings)
        try:
            ledmap.read(self.path, self.side_files)
        except (TypeError, ValueError) as error:
            self._refuse("map", str(error))
            self._failed.append("width")  # which the map might have given
        return ledmap

    def _plan_chain(self) -> None:
        for section, keys in self._known.items():
            for key in keys:
                self._section_of.setdefault(key, section)
        for key in ("chips",) + (families.needed_pins(self._known) if self._chip else ()):
            self._require(key)
        if self._chip is None:  # any chain will do to judge the rest
            self._failed += ("chips", "rext_ohms")
        self.chain = self._until_accepted(
            lambda: chips.find(self._chip or "MBI6023").make_plan(**self._chain_arguments())
        )
        if self._chip:
            self._apply_chip_configs()

    def _plan_panel(self) -> None:
        from mbiled.start.panel import PanelPlanner

        ledmap = self._read_ledmap()
        self._require("width")
        if ledmap:
            self._until_accepted(lambda: ledmap.settle(self.chain.shape))
        self.panel_planner = self._until_accepted(
            lambda: PanelPlanner(self.chain, **self._arguments(schema.PANEL_SECTIONS))
        )
        self.panel = self.panel_planner.plan

    def _require(self, key: str) -> None:
        if key not in self.values and key not in self._failed:
            accepted = 'a GPIO such as 2 or "GP2"' if self._section_of[key] == "pins" else "a whole number"
            self._refuse(key, f"{key} is missing; it must be {accepted}")

    def _until_accepted(self, attempt: "Callable[[], Result]") -> "Result":
        """After each refusal, note the mistake, drop its key, and try again. So one run finds every mistake."""
        while True:
            try:
                return attempt()
            except (checks.ArgumentTypeError, checks.ArgumentValueError) as error:
                blamed = [key for key in (error.argument,) + error.causes if key in self.values]
                if not blamed:
                    raise SettingsError(self.path, self._mistakes or [str(error)])
                follows = any(key in self._failed for key in (error.argument,) + error.causes)
                self._refuse(blamed[0], None if follows else str(error))

    def _apply_chip_configs(self) -> None:
        datasheet = datasheet_of(chips.find(self.chain.chip.name), self.chain.chip.variant)
        try:
            for number, fields in self._chip_configs():
                try:
                    self.chain = families.configured(datasheet, self.chain, config.chosen(self.chain, number), fields)
                except (TypeError, ValueError) as error:
                    if "chips" not in self._failed:
                        self._mistakes.append(f"chip_config[{number}]: {error}")
        except TypeError as error:
            self._refuse("chip_config", str(error))

    def _chip_configs(self) -> list[tuple[int, dict]]:
        configs = self.values.get("chip_config", [])
        if not (isinstance(configs, list) and all(isinstance(fields, dict) for fields in configs)):
            raise checks.refusal(
                "chip_config", configs, "a list with an object of config fields for each chip", TypeError
            )
        kept = [[(key, value) for key, value in each.items() if not schema.is_ignored(key, value)] for each in configs]
        return [(at, {key: schema.tidy(key, value) for key, value in fields}) for at, fields in enumerate(kept)]

    def _arguments(self, sections: "Any") -> dict:
        arguments = {key: value for key, value in self.values.items() if self._section_of[key] in sections}
        if "layout" in sections:
            arguments.setdefault("width", 1)
        return arguments

    def _chain_arguments(self) -> dict:
        """A needed argument that was refused gets a stand-in, so that the others can still be judged."""
        if self._chip is None:
            return {"chips": 1, "sdi": 0, "cki": 1}
        arguments = self._arguments(("pins", "clocks", "scan", "config"))
        arguments.update({key: self.values[key] for key in schema.chain_keys(self._known) if key in self.values})
        arguments.setdefault("chips", 1)
        if "vdd" in self._failed:
            arguments["vdd"] = 5.0  # the wider limits
        taken = [pin for value in arguments.values() for pin in (value if isinstance(value, list) else [value])]
        spare = [number for number in range(23) if number not in taken]
        for key in families.needed_pins(self._known):
            if key not in arguments:  # as far as can be from the lanes and rows, which may have no pin among them
                arguments[key] = spare.pop() if spare else None
        if "row_pins" not in arguments and "row_pins" in self._failed:
            arguments.pop("rows", None)
            self._failed.append("rows")
        return arguments

    def _refuse(self, key: str, mistake: str | None) -> None:
        self.values.pop(key, None)
        self._failed.append(key)
        section = self._section_of.get(key)
        if mistake:
            joint = "." if mistake.startswith(key) else ": "
            self._mistakes.append(section + joint + mistake if section else mistake)


def _shown(value: object) -> str:
    return "missing" if value is None else repr(value)
