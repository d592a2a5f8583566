"""The board's one panel, and the file that it came from."""

from mbiled import memory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.panel import Panel
    from mbiled.settings.build import Plan

path = "/panel.json"
panel: "Panel | None" = None
stream_settings: dict = {}


def open_panel() -> "Panel | None":
    """Load the settings file, in place of any earlier panel. If that fails, print what to mend."""
    with memory.Planning():
        return _open_panel()


def _plan() -> "Plan":
    from mbiled.settings.build import Plan

    return Plan(path)


def _open_panel() -> "Panel | None":
    global panel
    try:
        try:
            plan = _plan()
        except MemoryError:  # a large panel leaves no room to plan its successor
            if panel is None:
                raise
            panel.deinit()
            plan = _plan()
        if panel is not None:
            panel.deinit()
            panel = None
        panel = plan.build()
    except (ValueError, RuntimeError, MemoryError) as error:
        print(str(error) or repr(error))
        if panel is not None and not panel.chain.running:
            panel = None
        print(f"Mend {path} (`mbiled check` and `mbiled deploy` on the PC help), then type: panel = reload()")
        return panel
    stream_settings.clear()
    stream_settings.update({key: plan.values[key] for key in ("at_start", "idle_s", "hold") if key in plan.values})
    return panel


def require_panel() -> "Panel":
    if panel is None:
        raise ValueError(f"there is no panel: mend {path}, then type: panel = reload()")
    return panel
