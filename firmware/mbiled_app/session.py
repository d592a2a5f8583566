"""The board's one panel, and the file that it came from."""

import gc

import mbiled

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.panel import Panel

path = "/panel.json"
panel: "Panel | None" = None
stream_settings: dict = {}


def open_panel() -> "Panel | None":
    """Load the settings file, in place of any earlier panel. If that fails, print what to mend."""
    from mbiled.start import Starting  # here, so that the board can forget it

    with Starting():
        return _open_panel()


def _open_panel() -> "Panel | None":
    global panel
    try:
        try:
            planned = mbiled.read_plan(path)
        except MemoryError:  # a large panel leaves no room to plan its successor
            if panel is None:
                raise
            panel.deinit()
            planned = mbiled.read_plan(path)
        if panel is not None:
            panel.deinit()
            panel = None
        panel = planned.start()
    except (ValueError, RuntimeError, MemoryError) as error:
        print(str(error) or repr(error))
        if panel is not None and not panel.chain.running:
            panel = None
        print(f"Mend {path} (`mbiled check` and `mbiled deploy` on the PC help), then type: panel = reload()")
        return panel
    stream_settings.clear()
    stream_settings.update(planned.stream_settings)
    return panel


def close_panel() -> None:
    """Stop the panel, and give back all of its RAM."""
    global panel
    if panel is not None and panel.chain.running:
        panel.fill(0)
        panel.show()  # with deinit's dark frame, this clears both banks of a chip's frame memory
        panel.deinit()
    prompt = __import__("__main__")
    if panel is not None and getattr(prompt, "panel", None) is panel:
        prompt.panel = None  # type: ignore[attr-defined]
    panel = None
    gc.collect()


def require_panel() -> "Panel":
    if panel is None:
        raise ValueError(f"there is no panel: mend {path} if need be, then type: panel = reload()")
    return panel
