"""The three kernels where inline Thumb pays: about three times the speed of viper.

They are apart from viper.py because a RISC-V board cannot compile this file. portable.py says what they do.
"""

# The assembler's instructions and registers are bare names.
# ruff: noqa: F821
# mypy: disable-error-code="name-defined, no-untyped-def"

from array import array

import micropython
from uctypes import addressof

from mbiled.kernels import viper

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.kernels.portable import Buffer

_job = array("I", range(7))  # an assembler function takes only four arguments


def paint(levels: "Buffer", slots: "Buffer", values: "Buffer", tables: "Buffer", colours: int) -> None:
    _job[0] = len(values)
    _job[1] = colours
    _job[2] = addressof(tables)
    _paint(levels, slots, values, _job)


def paint_corrected(
    levels: "Buffer", slots: "Buffer", values: "Buffer", tables: "Buffer", colours: int, factors: "Buffer"
) -> None:
    _job[0] = addressof(values) + len(values)
    _job[1] = colours
    _job[3] = addressof(levels)
    _job[4] = addressof(factors) - addressof(slots)
    for colour in range(colours):
        _paint_corrected(
            _job, addressof(slots) + 2 * colour, addressof(values) + colour, addressof(tables) + 1024 * colour
        )


def spread_runs(
    wire: "Buffer", words: "Buffer", offsets: "Buffer", run: int, lanes: int, planes: int, plane_step: int
) -> None:
    if planes != 16 or plane_step != 1:
        viper.spread_runs(wire, words, offsets, run, lanes, planes, plane_step)
        return
    lane_bytes = 2 * run * len(offsets)
    _job[0] = lane_bytes
    _job[1] = lanes * lane_bytes
    _job[2] = 0x01010101
    source = addressof(words)
    for offset in offsets:
        _job[3] = source
        source += 2 * run
        _job[4] = source
        _job[5] = addressof(wire) + offset
        _spread(_job)


@micropython.asm_thumb
def _paint(r0, r1, r2, r3):  # levels, slots, values, job
    ldr(r5, [r3, 0])
    add(r5, r5, r2)  # r5: the end of the values
    ldr(r4, [r3, 8])  # r4: this colour's table
    ldr(r3, [r3, 4])  # r3: the number of colours
    mov(r6, r3)
    label(colour)
    push({r1, r2, r6})
    label(value)  # 18 cycles
    ldrb(r6, [r2, 0])
    add(r6, r6, r6)
    add(r6, r6, r4)
    ldrh(r6, [r6, 0])
    ldrh(r7, [r1, 0])
    add(r7, r7, r7)
    add(r7, r7, r0)
    strh(r6, [r7, 0])
    add(r1, r1, r3)
    add(r1, r1, r3)
    add(r2, r2, r3)
    cmp(r2, r5)
    bcc(value)
    pop({r1, r2, r6})
    add(r1, 2)
    add(r2, 1)
    mov(r7, 128)
    lsl(r7, r7, 2)
    add(r4, r4, r7)
    sub(r6, 1)
    bne(colour)


@micropython.asm_thumb
def _paint_corrected(r0, r1, r2, r3):  # job, slots, values, table: one colour
    ldr(r4, [r0, 4])  # r4: the number of colours
    label(value)  # 38 cycles
    ldrb(r6, [r2, 0])
    lsl(r6, r6, 2)
    add(r6, r6, r3)
    ldr(r6, [r6, 0])  # the entry
    ldr(r7, [r0, 16])
    add(r7, r7, r1)
    ldrh(r7, [r7, 0])  # the factor
    lsl(r5, r6, 24)
    lsr(r5, r5, 24)
    mul(r5, r7)
    lsr(r5, r5, 8)
    lsr(r6, r6, 8)
    mul(r6, r7)
    add(r6, r6, r5)
    lsr(r6, r6, 15)
    add(r6, 1)
    lsr(r6, r6, 1)
    ldrh(r7, [r1, 0])
    add(r7, r7, r7)
    ldr(r5, [r0, 12])
    add(r7, r7, r5)
    strh(r6, [r7, 0])
    add(r1, r1, r4)
    add(r1, r1, r4)
    add(r2, r2, r4)
    ldr(r5, [r0, 0])
    cmp(r2, r5)
    bcc(value)


@micropython.asm_thumb
def _spread(r0):  # job: one run
    mov(r12, r0)
    label(position)
    ldr(r1, [r0, 4])  # r1: one lane past this lane's word, from the first lane's
    mov(r4, 0)  # r4 to r7 gather bits n, 8 + n, 4 + n and 12 + n of every lane, one to a byte, for n = 0 to 3
    mov(r5, 0)
    mov(r6, 0)
    mov(r7, 0)
    label(lane)  # 34 cycles
    ldr(r2, [r0, 0])
    sub(r1, r1, r2)
    ldr(r2, [r0, 12])
    add(r2, r2, r1)
    ldrh(r2, [r2, 0])
    lsr(r3, r2, 4)
    lsl(r3, r3, 16)
    orr(r2, r3)
    ldr(r0, [r0, 8])  # the low bit of each byte
    mov(r3, r2)
    and_(r3, r0)
    add(r4, r4, r4)
    orr(r4, r3)
    lsr(r3, r2, 1)
    and_(r3, r0)
    add(r5, r5, r5)
    orr(r5, r3)
    lsr(r3, r2, 2)
    and_(r3, r0)
    add(r6, r6, r6)
    orr(r6, r3)
    lsr(r3, r2, 3)
    and_(r3, r0)
    add(r7, r7, r7)
    orr(r7, r3)
    mov(r0, r12)
    cmp(r1, 0)
    bne(lane)
    ldr(r1, [r0, 20])  # the wire takes bit 15 first
    mov(r2, 4)
    label(store)
    strb(r4, [r1, 15])
    lsr(r4, r4, 8)
    strb(r4, [r1, 7])
    lsr(r4, r4, 8)
    strb(r4, [r1, 11])
    lsr(r4, r4, 8)
    strb(r4, [r1, 3])
    mov(r4, r5)
    mov(r5, r6)
    mov(r6, r7)
    sub(r1, 1)
    sub(r2, 1)
    bne(store)
    add(r1, 20)
    str(r1, [r0, 20])
    ldr(r1, [r0, 12])
    add(r1, 2)
    str(r1, [r0, 12])
    ldr(r2, [r0, 16])
    cmp(r1, r2)
    bne(position)
