"""panel.json: files.py reads and saves it, schema.py knows its keys, build.py checks it, and recipe.py starts it."""


class SettingsError(ValueError):
    """Everything that is wrong with a settings file. `mistakes` has one sentence for each."""

    def __init__(self, path: str, mistakes: list[str]) -> None:
        heading = f"{path}: " if len(mistakes) == 1 else f"{path} has {len(mistakes)} mistakes:\n  "
        super().__init__(heading + "\n  ".join(mistakes))
        self.mistakes = mistakes
