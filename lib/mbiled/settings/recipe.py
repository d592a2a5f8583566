"""What is left of a checked file. It stands apart, so that a board can first forget the code that checked it."""

from mbiled import chips, memory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.chain.plan import Plan
    from mbiled.panel import Panel


class Recipe:
    """`chain` is the chip's arguments, or the plan that they gave, which can be started once."""

    def __init__(self, values: dict, chain: "dict | Plan", chip_configs: list[tuple[int, dict]], panel: dict) -> None:
        self.values = values
        self._chain = chain
        self._chip_configs = chip_configs
        self._panel = panel

    def start(self) -> "Panel":
        from mbiled.panel import Panel

        memory.unload(*memory.SETTINGS_CODE)
        driver = chips.find(self.values["chip"])
        chain = driver(**self._chain) if isinstance(self._chain, dict) else driver.from_plan(self._chain)
        try:
            for number, fields in self._chip_configs:
                chain.configure(chip=number, **fields)
            return Panel(chain, **self._panel)
        except BaseException:
            chain.deinit()
            raise
