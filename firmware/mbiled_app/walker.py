"""Finds a board's wiring by lighting one output at a time and asking what lit."""

from mbiled.panel.wiring import NO_CHANNEL
from mbiled.settings import files, schema
from mbiled.settings.build import Plan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.panel import Panel

_NOTHING, _BACK, _DONE, _QUIT = "", "back", "done", "quit"


def walk(panel: "Panel", path: str) -> bool:
    """Return whether the file was rewritten. Ctrl-C leaves it alone, and prints the answers so far."""
    settings = Plan(path).settings  # a mistake in the file comes before the questions, not after
    colours = "".join(letter for letter in "RGBW" if letter in panel.order)
    answers: list[tuple | None] = []  # for each output so far: (pixel, colour), or None
    example = "0 0" if len(colours) == 1 else "0 0 r"
    print(f'Say what lit as "x y{"" if len(colours) == 1 else " colour"}"; the top left is "{example}".')
    print('Enter: nothing lit. "back": the last one again. "done": save now. "quit": save nothing.')
    try:
        finished = _ask_all(panel, colours, answers)
    except (KeyboardInterrupt, EOFError):
        finished = False
    finally:
        panel.show()
    if not any(answers):
        print("Nothing was saved.")
        return False
    channels = [[NO_CHANNEL] * len(colours) for _ in range(len(panel))]
    for output, answer in enumerate(answers):
        if answer:
            channels[answer[0]][answer[1]] = output
    try:  # it may have been edited meanwhile
        settings = Plan(path).settings
    except ValueError as error:
        print(error)
        finished = False
    settings = _rewired(settings, panel, colours, channels)
    if finished:
        try:
            Plan(path, settings)
            files.save(path, settings)
            print(f"Saved to {path}.")
            return True
        except (OSError, ValueError) as error:
            print(f"Cannot write {path} ({error}).")
    print(f"Not saved. To use these answers, put this in {path}:")
    print(files.dumps(settings))
    return False


def _ask_all(panel: "Panel", colours: str, answers: list) -> bool:
    chain = panel.chain
    level = max(chain.max_level // 4, 1)
    chain.fill(0)
    while len(answers) < len(chain):
        output = len(answers)
        chain[output] = level
        chain.show()
        reply = input(f"Output {output} of {len(chain)}: ").strip().lower()
        chain[output] = 0
        if reply in (_DONE, _QUIT):
            return reply == _DONE
        if reply == _BACK:
            del answers[-1:]
        elif reply == _NOTHING:
            answers.append(None)
        else:
            try:
                answers.append(_parse(reply, panel, colours, answers))
            except ValueError as error:
                print(error)
    return True


def _parse(reply: str, panel: "Panel", colours: str, answers: list) -> tuple[int, int]:
    words = reply.replace(",", " ").split()
    letter = colours if len(colours) == 1 or not words else words.pop()[0].upper()
    if len(words) == 1 and panel.height == 1:
        words.append("0")
    if len(words) != 2 or len(letter) != 1 or letter not in colours or not all(word.isdigit() for word in words):
        raise ValueError("Give x and y" + ("." if len(colours) == 1 else f", and one of {', '.join(colours)}."))
    x, y = int(words[0]), int(words[1])
    if x >= panel.width or y >= panel.height:
        raise ValueError(f"x goes up to {panel.width - 1}, and y to {panel.height - 1}.")
    answer = (y * panel.width + x, colours.index(letter))
    if answer in answers:
        raise ValueError(f"Output {answers.index(answer)} was that one.")
    return answer


def _rewired(settings: dict, panel: "Panel", colours: str, channels: list) -> dict:
    """The answers are in the picture's own coordinates, so they replace the whole layout and wiring."""
    for section, entries in (
        ("layout", {"width": panel.width, "height": panel.height}),
        ("wiring", {"order": colours, "channels": channels}),
    ):
        old = settings.get(section) or {}
        entries.update({key: old[key] for key in old if key not in schema.PANEL_SECTIONS[section]})  # comments
        settings[section] = entries
    settings.pop("example", None)
    return settings
