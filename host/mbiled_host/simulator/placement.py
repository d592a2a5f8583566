"""Which PIO block a new state machine lands on, as CircuitPython 9.2 to 10.2 and the Pico SDK decide it."""

from mbiled_host.simulator.board import Block, Board, LoadedProgram

_MACHINES = 4
_WORDS = 32


def place(board: Board, identity: int, length: int, offset: int, pin_mask: int) -> tuple[Block, LoadedProgram]:
    """`identity` stands for the address of the program's buffer; an `offset` of -1 means anywhere."""
    found = _shared(board, identity, length, offset) or _fresh(board, identity, length, offset)
    if found is None or any(block is not found[0] and _pins_of(block) & pin_mask for block in board.blocks):
        raise RuntimeError("All state machines in use")  # for every cause
    return found


def _shared(board: Board, identity: int, length: int, offset: int) -> tuple[Block, LoadedProgram] | None:
    for block in board.blocks:
        for _, loaded in block.machines:
            same = (loaded.identity, loaded.length) == (identity, length) and offset in (-1, loaded.offset)
            if same and len(block.machines) < _MACHINES:
                return block, loaded
    return None


def _fresh(board: Board, identity: int, length: int, offset: int) -> tuple[Block, LoadedProgram] | None:
    for block in reversed(board.blocks):
        for start in range(_WORDS - length, -1, -1):
            fits = offset in (-1, start) and block.used_words.isdisjoint(range(start, start + length))
            if fits and len(block.machines) < _MACHINES:
                return block, LoadedProgram(identity, start, length)
    return None


def _pins_of(block: Block) -> int:
    mask = 0
    for engine, _ in block.machines:
        mask |= engine.pin_mask
    return mask
