"""Finds out which chips and row driver a HUB75 panel has, by trying each kind and asking what lit."""

from mbiled_app.probing import handover, trials
from mbiled_app.probing.trials import Trial

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.chain.plan import PanelPlan, Plan

_RIGHT, _WRONG, _DARK = "right", "wrong", "dark"
_REPLIES = {"y": _RIGHT, "yes": _RIGHT, "n": _WRONG, "no": _WRONG, "": _DARK, "dark": _DARK}
_INSTRUCTIONS = """\
Each trial tries to light just three dim LEDs, each on a line of its own. Shade the panel.
"yes": exactly those three are lit. "no": something else is. Enter: nothing is. "quit": save nothing."""
_PROBABLY_PLAIN = """\
Something lit, so the chips are probably plain, and the size in panel.json is wrong. The other families' trials would
make plain chips flash. Try them all the same? """
_NOT_FOUND = """\
Check the panel's 5 V supply, that the cable goes to its input, and the size and pins in panel.json.
Then read the name on its chips: some kinds cannot be driven yet."""


def probe(path: str) -> bool:
    """Run the trials and then the quick walk, with no Panel running. Return whether a trial was right."""
    present, size = _present_plans(path)
    print(_INSTRUCTIONS)
    try:
        trial = _search(present)
    except (KeyboardInterrupt, EOFError):
        print("Nothing was saved.")
        return False
    if trial is None:
        print("No trial was right, so nothing was saved.\n" + _NOT_FOUND)
        return False
    print(f"This panel works as {trial}.")
    mapping = handover.find_mapping(trial, size)
    from mbiled_app.probing import result  # only now, when there is room

    result.save(path, trial, mapping)
    if not trial.is_plain:
        print("Switch the panel's power off and on, so that its chips forget the wrong trials.")
    return True


def _present_plans(path: str) -> "tuple[Plan, PanelPlan]":
    from mbiled import read_plan
    from mbiled.start import Starting

    with Starting():
        planned = read_plan(path)
    plan = planned.chain
    if plan.shape.rows < trials.FEWEST_ROWS:
        raise ValueError(
            f"probe() is for HUB75 panels of {trials.FEWEST_ROWS} scan rows or more, and {path} has {plan.shape.rows}; "
            "`mbiled init --board` on the PC writes a file for one"
        )
    return plan, planned.panel


def _search(present: "Plan") -> "Trial | None":
    for chip, description in trials.FAMILIES:
        print(f"Trying {description}.")
        has_lit = False
        for rows in trials.row_counts(present):
            for trial in trials.for_each_row_driver(present, chip, rows):
                reply = _run(trial)
                if reply == _RIGHT:
                    return trial
                has_lit = has_lit or reply == _WRONG
            if not has_lit:  # the right family lights something, even at the wrong scan
                break
        if has_lit and chip == trials.FAMILIES[0][0] and _ask(_PROBABLY_PLAIN) != _RIGHT:
            break
    return None


def _run(trial: Trial) -> str:
    try:
        with trial.start() as chain:
            trial.show_dots(chain)
            try:
                return _ask(f"{trial}. Three LEDs, on three lines? ")
            finally:
                chain.fill(0)
                chain.show()  # with deinit's dark frame, this clears both banks of a frame memory for the next trial
    except (ValueError, MemoryError) as error:  # these pins do not suit it, or the board has no room
        print(f"Skipped {trial}: {error}")
        return _DARK


def _ask(question: str) -> str:
    while True:
        reply = input(question).strip().lower()
        if reply == "quit":
            raise EOFError
        if reply in _REPLIES:
            return _REPLIES[reply]
        print('Type "yes", "no" or "quit", or press Enter if the panel is dark.')
