"""The kernels that every frame needs, in inline Thumb: a third of viper's time, in half of its RAM.

portable.py says what they do. A job is an array of numbers and addresses; its owner keeps what those point to.
The assembler has no [base, index] form, so such instructions are spelt out with `data`.
"""

# The assembler's instructions and registers are bare names.
# ruff: noqa: F821
# mypy: disable-error-code="name-defined, no-untyped-def, call-overload"

from array import array

import micropython
from uctypes import addressof

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from mbiled.kernels.portable import Buffer, Dimmer, Step, Strip


def gatherer(
    sources: "Buffer", strips: "Sequence[Strip]", positions: int, tables: "Buffer", mixed: int, factors: "Buffer | None"
) -> "Step":
    size = 2 * positions
    # An index times 2**32 / mixed has its remainder in the top two bits.
    job = [(strips[-1][1] + 1) * size, len(strips)]
    for track, row, offset, number in strips:
        table = addressof(tables) + number * (1024 if factors else 512)
        job += (addressof(sources) + row * size, track * size, offset, table, size - 2)
        job += (addressof(factors) + 2 * offset if factors else 0, mixed and 0xFFFFFFFF // mixed + 1)
    return _gather, array("I", job)


def copier(offsets: "Buffer", runs: int, run: int, reads: bool) -> "Step":
    return _copy, array("I", (addressof(offsets), runs, 2 * run, reads))


def dimmer(offsets: "Buffer", run: int) -> "Dimmer":
    return _dim, array("I", (addressof(offsets), 4 * len(offsets) - 4, 2 * run - 2))


def rescale(words: "Buffer", scale: int, shift: int) -> None:
    _rescale(words, len(words), scale, shift)


@micropython.asm_thumb
def _gather(r0, r1, r2, r3):  # job, chunk, words, picture
    ldr(r4, [r0, 0])
    mul(r1, r4)  # r1: where this chunk's sources begin
    ldr(r4, [r0, 4])  # r4: the strips that are left
    add(r0, 8)
    label(strip)
    push({r0, r1, r2, r3, r4})
    ldr(r4, [r0, 0])
    add(r1, r1, r4)  # r1: sources
    ldr(r4, [r0, 4])
    add(r2, r2, r4)  # r2: words
    ldr(r4, [r0, 8])
    add(r3, r3, r4)  # r3: picture
    ldr(r4, [r0, 16])  # r4: the position, in bytes, from the last back
    ldr(r6, [r0, 20])  # r6: factors
    ldr(r7, [r0, 24])  # r7: finds a source's colour
    ldr(r0, [r0, 12])  # r0: table
    cmp(r6, 0)
    bne(corrected)
    cmp(r7, 0)
    bne(mixed)

    label(plain)  # 12 cycles
    data(2, 0x5B0D)  # ldrh r5, [r1, r4]
    data(2, 0x5D5D)  # ldrb r5, [r3, r5]
    add(r5, r5, r5)
    data(2, 0x5B45)  # ldrh r5, [r0, r5]
    data(2, 0x5315)  # strh r5, [r2, r4]
    sub(r4, 2)
    bpl(plain)
    b(done)

    label(mixed)  # 16 cycles
    data(2, 0x5B0D)  # ldrh r5, [r1, r4]
    data(2, 0x5D5E)  # ldrb r6, [r3, r5]
    mul(r5, r7)
    lsr(r5, r5, 30)
    lsl(r5, r5, 8)
    add(r5, r5, r6)
    add(r5, r5, r5)
    data(2, 0x5B45)  # ldrh r5, [r0, r5]
    data(2, 0x5315)  # strh r5, [r2, r4]
    sub(r4, 2)
    bpl(mixed)
    b(done)

    label(corrected)
    mov(r12, r6)
    mov(lr, r7)
    label(factor)  # 31 cycles
    data(2, 0x5B0D)  # ldrh r5, [r1, r4]
    data(2, 0x5D5E)  # ldrb r6, [r3, r5]
    mov(r7, lr)
    mul(r7, r5)
    lsr(r7, r7, 30)
    lsl(r7, r7, 8)
    add(r6, r6, r7)
    lsl(r6, r6, 2)
    data(2, 0x5986)  # ldr r6, [r0, r6]: the entry
    add(r5, r5, r5)
    mov(r7, r12)
    data(2, 0x5B7F)  # ldrh r7, [r7, r5]: the factor
    data(2, 0xB2F5)  # uxtb r5, r6
    mul(r5, r7)
    lsr(r5, r5, 8)
    lsr(r6, r6, 8)
    mul(r6, r7)
    add(r5, r5, r6)
    lsr(r5, r5, 15)
    add(r5, 1)
    lsr(r5, r5, 1)
    data(2, 0x5315)  # strh r5, [r2, r4]
    sub(r4, 2)
    bpl(factor)

    label(done)
    pop({r0, r1, r2, r3, r4})
    add(r0, 28)
    sub(r4, 1)
    bne(strip)


@micropython.asm_thumb
def _copy(r0, r1, r2, r3):  # job, chunk, words, buffer
    ldr(r4, [r0, 4])  # r4: the runs that are left
    mul(r1, r4)
    lsl(r1, r1, 2)
    ldr(r5, [r0, 0])
    add(r1, r1, r5)  # r1: this run's offset
    label(run)
    ldr(r5, [r1, 0])
    add(r5, r5, r5)
    add(r5, r5, r3)  # r5: the run in the buffer
    ldr(r6, [r0, 8])
    sub(r6, 2)
    ldr(r7, [r0, 12])
    cmp(r7, 0)
    bne(read)
    label(write)  # 7 cycles
    data(2, 0x5B97)  # ldrh r7, [r2, r6]
    data(2, 0x53AF)  # strh r7, [r5, r6]
    sub(r6, 2)
    bpl(write)
    b(done)
    label(read)
    data(2, 0x5BAF)  # ldrh r7, [r5, r6]
    data(2, 0x5397)  # strh r7, [r2, r6]
    sub(r6, 2)
    bpl(read)
    label(done)
    ldr(r6, [r0, 8])
    add(r2, r2, r6)
    add(r1, 4)
    sub(r4, 1)
    bne(run)


@micropython.asm_thumb
def _dim(r0, r1, r2):  # job, scale, buffer
    ldr(r3, [r0, 0])  # r3: offsets
    ldr(r4, [r0, 4])  # r4: the place of this run's among them
    label(run)
    data(2, 0x591D)  # ldr r5, [r3, r4]
    add(r5, r5, r5)
    add(r5, r5, r2)  # r5: the run in the buffer
    ldr(r6, [r0, 8])
    label(word)  # 9 cycles
    data(2, 0x5BAF)  # ldrh r7, [r5, r6]
    mul(r7, r1)
    lsr(r7, r7, 14)
    data(2, 0x53AF)  # strh r7, [r5, r6]
    sub(r6, 2)
    bpl(word)
    sub(r4, 4)
    bpl(run)


@micropython.asm_thumb
def _rescale(r0, r1, r2, r3):  # words, count, scale, shift
    sub(r1, 1)
    add(r1, r1, r1)
    label(word)  # 10 cycles
    data(2, 0x5A44)  # ldrh r4, [r0, r1]
    mul(r4, r2)
    lsr(r4, r4, 14)
    lsl(r4, r3)
    data(2, 0x5244)  # strh r4, [r0, r1]
    sub(r1, 2)
    bpl(word)


@micropython.asm_thumb
def total(r0, r1) -> uint:  # words, count
    mov(r2, r0)
    mov(r0, 0)
    sub(r1, 1)
    add(r1, r1, r1)
    label(word)  # 6 cycles
    data(2, 0x5A53)  # ldrh r3, [r2, r1]
    add(r0, r0, r3)
    sub(r1, 2)
    bpl(word)


@micropython.asm_thumb
def scale_curve(r0, r1, r2, r3):  # table, curve, top, wide
    mov(r4, 255)
    label(entry)
    lsl(r5, r4, 2)
    data(2, 0x594D)  # ldr r5, [r1, r5]
    lsl(r6, r5, 17)
    lsr(r6, r6, 17)  # r6: the curve's low half
    lsr(r5, r5, 15)  # r5: its high half
    lsr(r7, r2, 15)
    mul(r6, r7)
    lsl(r7, r2, 17)
    lsr(r7, r7, 17)
    mul(r7, r5)
    add(r6, r6, r7)
    lsr(r6, r6, 15)
    lsr(r7, r2, 15)
    mul(r5, r7)
    add(r5, r5, r6)
    add(r5, 1)
    add(r6, r4, r4)
    cmp(r3, 0)
    bne(wide)
    lsr(r5, r5, 13)
    add(r5, 1)
    lsr(r5, r5, 1)
    data(2, 0x5385)  # strh r5, [r0, r6]
    b(stored)
    label(wide)
    lsr(r5, r5, 5)
    add(r5, 1)
    lsr(r5, r5, 1)
    add(r6, r6, r6)
    data(2, 0x5185)  # str r5, [r0, r6]
    label(stored)
    sub(r4, 1)
    bpl(entry)


@micropython.asm_thumb
def copy_bytes(r0, r1, r2, r3):  # target, first, source, count
    add(r0, r0, r1)
    mov(r1, r0)
    orr(r1, r2)
    lsl(r1, r1, 30)
    bne(rest)  # not on word boundaries
    label(sixteen)
    cmp(r3, 16)
    bcc(rest)
    data(2, 0xCAF0)  # ldmia r2!, {r4, r5, r6, r7}
    data(2, 0xC0F0)  # stmia r0!, {r4, r5, r6, r7}
    sub(r3, 16)
    b(sixteen)
    label(byte)
    data(2, 0x5CD4)  # ldrb r4, [r2, r3]
    data(2, 0x54C4)  # strb r4, [r0, r3]
    label(rest)
    sub(r3, 1)
    bpl(byte)
