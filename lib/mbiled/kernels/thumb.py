"""The kernels in inline Thumb, for MicroPython on ARM: a third of viper's time, in half of its RAM.

portable.py says what they do. An assembler function takes at most four arguments, so the rest go in `_job`:
three at a time, because a longer assignment would allocate a tuple.
"""

# The assembler's instructions and registers are bare names.
# ruff: noqa: F821
# mypy: disable-error-code="name-defined, no-untyped-def, call-overload"

from array import array

import micropython
from uctypes import addressof

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.kernels.portable import Buffer

_job = array("I", range(16))


def paint(levels: "Buffer", slots: "Buffer", values: "Buffer", tables: "Buffer", colours: int) -> None:
    _job[0], _job[1], _job[2] = len(values), colours, addressof(tables) + 512 * colours
    _paint(levels, slots, values, _job)


def paint_corrected(
    levels: "Buffer", slots: "Buffer", values: "Buffer", tables: "Buffer", colours: int, factors: "Buffer"
) -> None:
    slots, first, tables = addressof(slots), addressof(values), addressof(tables)
    _job[0], _job[1] = first + len(values), colours
    _job[3], _job[4] = addressof(levels), addressof(factors) - slots
    for colour in range(colours):
        _paint_corrected(_job, slots + 2 * colour, first + colour, tables + 1024 * colour)


def copy_runs(wire: "Buffer", levels: "Buffer", offsets: "Buffer", run: int, scale: int, shift: int) -> None:
    _job[0], _job[1] = len(offsets), 2 * run
    _job[2], _job[3] = scale, shift
    _copy_runs(wire, levels, offsets, _job)


def spread_runs(
    wire: "Buffer", words: "Buffer", offsets: "Buffer", run: int, lanes: int, planes: int, plane_step: int
) -> None:
    lane_bytes = 2 * run * len(offsets)
    _job[0], _job[1], _job[2] = lane_bytes, lanes * lane_bytes, 0x01010101
    _job[3], _job[6], _job[7] = addressof(words), planes, plane_step
    _job[8], _job[9] = planes if plane_step == 1 else 1, 2 * run
    _spread_runs(_job, wire, offsets, len(offsets))


def brightest(values: "Buffer", rgb: "Buffer") -> None:
    _brightest(values, rgb, len(values))


def widen(rgbw: "Buffer", rgb: "Buffer") -> None:
    _widen(rgbw, rgb, len(rgbw))


@micropython.asm_thumb
def total(r0, r1, r2, r3) -> uint:  # levels, first, end, step
    add(r1, r1, r1)
    add(r1, r1, r0)
    add(r2, r2, r2)
    add(r2, r2, r0)
    add(r3, r3, r3)
    mov(r0, 0)
    label(level)  # 7 cycles
    ldrh(r4, [r1, 0])
    add(r0, r0, r4)
    add(r1, r1, r3)
    cmp(r1, r2)
    bcc(level)


@micropython.asm_thumb
def _paint(r0, r1, r2, r3):  # levels, slots, values, job. Works from the last value back.
    ldr(r5, [r3, 0])  # r5: the index
    ldr(r4, [r3, 8])  # r4: this colour's table
    ldr(r3, [r3, 4])  # r3: the number of colours
    mov(r6, r3)
    label(colour)
    sub(r5, 1)
    mov(r7, 128)
    lsl(r7, r7, 2)
    sub(r4, r4, r7)
    push({r5, r6})
    label(value)  # 14 cycles. The assembler has no [base, index] form, so those four are spelt out.
    data(2, 0x5D56)  # ldrb r6, [r2, r5]
    add(r6, r6, r6)
    data(2, 0x5BA6)  # ldrh r6, [r4, r6]
    add(r7, r5, r5)
    data(2, 0x5BCF)  # ldrh r7, [r1, r7]
    add(r7, r7, r7)
    data(2, 0x53C6)  # strh r6, [r0, r7]
    sub(r5, r5, r3)
    bpl(value)
    pop({r5, r6})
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
def _copy_runs(r0, r1, r2, r3):  # wire, levels, offsets, job
    ldr(r4, [r3, 8])  # r4: scale
    ldr(r5, [r3, 12])  # r5: shift
    ldr(r6, [r3, 0])  # r6: the runs that are left
    ldr(r3, [r3, 4])  # r3: the bytes of a run
    label(run)
    push({r0, r3})
    ldr(r7, [r2, 0])
    add(r0, r0, r7)
    add(r0, r0, r7)
    add(r3, r3, r1)
    label(level)  # 12 cycles
    ldrh(r7, [r1, 0])
    mul(r7, r4)
    lsr(r7, r7, 14)
    lsl(r7, r5)
    strh(r7, [r0, 0])
    add(r0, 2)
    add(r1, 2)
    cmp(r1, r3)
    bcc(level)
    pop({r0, r3})
    add(r2, 4)
    sub(r6, 1)
    bne(run)


@micropython.asm_thumb
def _spread_runs(r0, r1, r2, r3):  # job, wire, offsets, runs
    ldr(r4, [r0, 0])
    mov(r12, r4)  # r12: the bytes of a lane
    label(run)
    push({r1, r2, r3})
    ldr(r2, [r2, 0])
    add(r1, r1, r2)
    str(r1, [r0, 20])  # job[5]: where this position's bytes go
    ldr(r1, [r0, 12])  # job[3]: this position's word in lane 0
    ldr(r2, [r0, 36])
    add(r1, r1, r2)
    str(r1, [r0, 16])  # job[4]: the end of the run

    label(position)
    ldr(r1, [r0, 12])
    mov(lr, r1)  # lr: this position's word in lane 0
    ldr(r2, [r0, 4])
    add(r1, r1, r2)  # r1: its word in each lane, from the last down
    push({r0})
    ldr(r0, [r0, 8])  # r0: the low bit of each byte
    mov(r4, 0)  # r4 to r7 gather bits n, 8 + n, 4 + n and 12 + n of every lane, one to a byte, for n = 0 to 3
    mov(r5, 0)
    mov(r6, 0)
    mov(r7, 0)
    label(lane)  # 26 cycles
    mov(r2, r12)
    sub(r1, r1, r2)
    ldrh(r2, [r1, 0])
    lsr(r3, r2, 4)
    lsl(r3, r3, 16)
    orr(r2, r3)
    lsr(r3, r2, 3)
    and_(r3, r0)
    add(r7, r7, r7)
    orr(r7, r3)
    lsr(r3, r2, 2)
    and_(r3, r0)
    add(r6, r6, r6)
    orr(r6, r3)
    lsr(r3, r2, 1)
    and_(r3, r0)
    add(r5, r5, r5)
    orr(r5, r3)
    and_(r2, r0)
    add(r4, r4, r4)
    orr(r4, r2)
    mov(r2, lr)
    cmp(r1, r2)
    bne(lane)
    pop({r0})

    ldr(r1, [r0, 20])
    ldr(r3, [r0, 32])  # r3: from one position's bytes to the next's
    cmp(r3, 16)
    beq(unpack)
    mov(r1, 48)  # unless the wire takes all 16 bytes in a row, they go by way of job[12:]
    add(r1, r1, r0)
    label(unpack)  # bit 15 first
    strb(r4, [r1, 15])
    lsr(r4, r4, 8)
    strb(r4, [r1, 7])
    lsr(r4, r4, 8)
    strb(r4, [r1, 11])
    lsr(r4, r4, 8)
    strb(r4, [r1, 3])
    strb(r5, [r1, 14])
    lsr(r5, r5, 8)
    strb(r5, [r1, 6])
    lsr(r5, r5, 8)
    strb(r5, [r1, 10])
    lsr(r5, r5, 8)
    strb(r5, [r1, 2])
    strb(r6, [r1, 13])
    lsr(r6, r6, 8)
    strb(r6, [r1, 5])
    lsr(r6, r6, 8)
    strb(r6, [r1, 9])
    lsr(r6, r6, 8)
    strb(r6, [r1, 1])
    strb(r7, [r1, 12])
    lsr(r7, r7, 8)
    strb(r7, [r1, 4])
    lsr(r7, r7, 8)
    strb(r7, [r1, 8])
    lsr(r7, r7, 8)
    strb(r7, [r1, 0])
    ldr(r4, [r0, 20])
    add(r5, r4, r3)
    str(r5, [r0, 20])
    cmp(r3, 16)
    beq(stored)
    ldr(r2, [r0, 24])
    ldr(r3, [r0, 28])
    label(plane)
    ldrb(r5, [r1, 0])
    strb(r5, [r4, 0])
    add(r1, 1)
    add(r4, r4, r3)
    sub(r2, 1)
    bne(plane)
    label(stored)

    ldr(r1, [r0, 12])
    add(r1, 2)
    str(r1, [r0, 12])
    ldr(r2, [r0, 16])
    cmp(r1, r2)
    bne(position)
    pop({r1, r2, r3})
    add(r2, 4)
    sub(r3, 1)
    bne(run)


@micropython.asm_thumb
def _brightest(r0, r1, r2):  # values, rgb, pixels
    label(pixel)
    mov(r3, 0)
    mov(r5, 3)
    label(colour)
    ldrb(r4, [r1, 0])
    cmp(r3, r4)
    bcs(kept)
    mov(r3, r4)
    label(kept)
    add(r1, 1)
    sub(r5, 1)
    bne(colour)
    strb(r3, [r0, 0])
    add(r0, 1)
    sub(r2, 1)
    bne(pixel)


@micropython.asm_thumb
def _widen(r0, r1, r2):  # rgbw, rgb, the bytes of rgbw
    label(pixel)
    ldrb(r3, [r1, 0])
    strb(r3, [r0, 0])
    ldrb(r3, [r1, 1])
    strb(r3, [r0, 1])
    ldrb(r3, [r1, 2])
    strh(r3, [r0, 2])
    add(r0, 4)
    add(r1, 3)
    sub(r2, 4)
    bne(pixel)
