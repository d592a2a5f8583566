"""portable.spreader in inline Thumb, for lanes and bit planes. thumb.py says how to read it."""

# The assembler's instructions and registers are bare names.
# ruff: noqa: F821
# mypy: disable-error-code="name-defined, no-untyped-def, call-overload"

from array import array

import micropython
from uctypes import addressof

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.kernels.portable import Buffer, Shape, Step


def spreader(offsets: "Buffer", shape: "Shape") -> "Step":
    runs, run, tracks, planes, word_step, plane_step, item_bytes = shape
    track_bytes = 2 * runs * run
    job = [addressof(offsets), runs, 2 * run, track_bytes]
    if planes == word_step == 16 and item_bytes == 1 and not any(offset & 3 for offset in offsets):
        return _whole_words, array("I", job + [0x55555555, 0x33333333, 0x00FF00FF, 0x0F0F0F0F])
    job += (0x00AA00AA, 0x0000CCCC, 0x0F0F0F0F, plane_step * item_bytes, word_step * item_bytes, item_bytes)
    # A pass takes one byte of eight tracks' words: where that is, where its lowest plane goes, and how many it has.
    for bank in range((tracks + 7) // 8):
        for byte in range((planes + 7) // 8):
            lowest = (planes - 1 - 8 * byte) * plane_step * item_bytes + bank
            job += (8 * bank * track_bytes + byte, lowest, min(8, planes - 8 * byte))
    return _planes, array("I", job + [0, 0, 0])


@micropython.asm_thumb
def _whole_words(r0, r1, r2, r3):  # job, chunk, words, wire: 16 clocks in a row, stored four at a time
    mov(r4, r8)
    mov(r5, r9)
    mov(r6, r10)
    mov(r7, r11)
    push({r4, r5, r6, r7})
    ldr(r4, [r0, 4])  # r4: the runs that are left
    mul(r1, r4)
    lsl(r1, r1, 2)
    ldr(r5, [r0, 0])
    add(r1, r1, r5)  # r1: this run's offset
    ldr(r5, [r0, 16])
    mov(r8, r5)  # r8 to r11: the masks
    ldr(r5, [r0, 20])
    mov(r9, r5)
    ldr(r5, [r0, 24])
    mov(r10, r5)
    ldr(r5, [r0, 28])
    mov(r11, r5)
    ldr(r5, [r0, 12])
    mov(r12, r5)  # r12: the bytes of a track
    label(run)
    push({r0, r1, r3, r4})
    ldr(r1, [r1, 0])
    add(r1, r1, r3)  # r1: the wire
    ldr(r0, [r0, 8])
    add(r0, r0, r2)
    mov(lr, r0)  # lr: the end of the run
    mov(r0, r2)  # r0: this position's word in track 0

    label(position)  # 105 cycles
    mov(r3, r12)
    ldrh(r4, [r0, 0])  # r4 to r7: tracks 0 to 3, and above them 4 to 7
    data(2, 0x5AC5)  # ldrh r5, [r0, r3]
    add(r3, r3, r3)
    data(2, 0x5AC6)  # ldrh r6, [r0, r3]
    data(2, 0x4463)  # add r3, r12
    data(2, 0x5AC7)  # ldrh r7, [r0, r3]
    data(2, 0x4463)  # add r3, r12
    data(2, 0x5AC2)  # ldrh r2, [r0, r3]
    lsl(r2, r2, 16)
    orr(r4, r2)
    data(2, 0x4463)  # add r3, r12
    data(2, 0x5AC2)  # ldrh r2, [r0, r3]
    lsl(r2, r2, 16)
    orr(r5, r2)
    data(2, 0x4463)  # add r3, r12
    data(2, 0x5AC2)  # ldrh r2, [r0, r3]
    lsl(r2, r2, 16)
    orr(r6, r2)
    data(2, 0x4463)  # add r3, r12
    data(2, 0x5AC2)  # ldrh r2, [r0, r3]
    lsl(r2, r2, 16)
    orr(r7, r2)
    mov(r3, r8)  # Each pair of swaps trades one bit of a register's number for one of a bit's number.
    lsr(r2, r4, 1)
    eor(r2, r5)
    and_(r2, r3)
    eor(r5, r2)
    lsl(r2, r2, 1)
    eor(r4, r2)
    lsr(r2, r6, 1)
    eor(r2, r7)
    and_(r2, r3)
    eor(r7, r2)
    lsl(r2, r2, 1)
    eor(r6, r2)
    mov(r3, r9)
    lsr(r2, r4, 2)
    eor(r2, r6)
    and_(r2, r3)
    eor(r6, r2)
    lsl(r2, r2, 2)
    eor(r4, r2)
    lsr(r2, r5, 2)
    eor(r2, r7)
    and_(r2, r3)
    eor(r7, r2)
    lsl(r2, r2, 2)
    eor(r5, r2)
    mov(r3, r10)
    lsr(r2, r4, 8)
    eor(r2, r5)
    and_(r2, r3)
    eor(r5, r2)
    lsl(r2, r2, 8)
    eor(r4, r2)
    lsr(r2, r6, 8)
    eor(r2, r7)
    and_(r2, r3)
    eor(r7, r2)
    lsl(r2, r2, 8)
    eor(r6, r2)
    lsr(r2, r4, 16)
    eor(r2, r6)
    data(2, 0xB292)  # uxth r2, r2
    eor(r6, r2)
    lsl(r2, r2, 16)
    eor(r4, r2)
    lsr(r2, r5, 16)
    eor(r2, r7)
    data(2, 0xB292)  # uxth r2, r2
    eor(r7, r2)
    lsl(r2, r2, 16)
    eor(r5, r2)
    mov(r3, r11)
    lsr(r2, r4, 4)
    eor(r2, r6)
    and_(r2, r3)
    eor(r6, r2)
    lsl(r2, r2, 4)
    eor(r4, r2)
    lsr(r2, r5, 4)
    eor(r2, r7)
    and_(r2, r3)
    eor(r7, r2)
    lsl(r2, r2, 4)
    eor(r5, r2)
    data(2, 0xBA3A)  # rev r2, r7: bits 15 to 12 of every track, a byte each
    data(2, 0xBA2B)  # rev r3, r5
    data(2, 0xBA36)  # rev r6, r6
    data(2, 0xBA27)  # rev r7, r4
    data(2, 0xC1CC)  # stmia r1!, {r2, r3, r6, r7}
    add(r0, 2)
    data(2, 0x4570)  # cmp r0, lr
    beq(next_run)
    b(position)

    label(next_run)
    mov(r2, r0)
    pop({r0, r1, r3, r4})
    add(r1, 4)
    sub(r4, 1)
    beq(done)
    b(run)
    label(done)
    pop({r4, r5, r6, r7})
    mov(r8, r4)
    mov(r9, r5)
    mov(r10, r6)
    mov(r11, r7)


@micropython.asm_thumb
def _planes(r0, r1, r2, r3):  # job, chunk, words, wire: any other shape
    mov(r4, r8)
    mov(r5, r9)
    mov(r6, r10)
    mov(r7, r11)
    push({r4, r5, r6, r7})
    ldr(r4, [r0, 4])
    mul(r1, r4)
    lsl(r1, r1, 2)
    ldr(r4, [r0, 0])
    add(r1, r1, r4)  # r1: the chunk's first offset
    ldr(r4, [r0, 16])
    mov(r8, r4)  # r8 to r10: the masks
    ldr(r4, [r0, 20])
    mov(r9, r4)
    ldr(r4, [r0, 24])
    mov(r10, r4)
    ldr(r4, [r0, 32])
    mov(r11, r4)  # r11: the wire's bytes from one position to the next
    mov(r5, 40)
    add(r5, r5, r0)  # r5: this pass

    label(next_pass)
    push({r1, r2, r3, r5})
    ldr(r4, [r5, 0])
    add(r2, r2, r4)
    ldr(r4, [r5, 4])
    add(r3, r3, r4)
    ldr(r4, [r5, 8])
    mov(r12, r4)  # r12: the planes of this pass
    ldr(r4, [r0, 4])  # r4: the runs that are left
    label(run)
    push({r0, r1, r3, r4})
    ldr(r1, [r1, 0])
    ldr(r4, [r0, 36])
    mul(r1, r4)
    add(r1, r1, r3)  # r1: the lowest plane on the wire
    ldr(r4, [r0, 8])
    add(r4, r4, r2)
    mov(lr, r4)  # lr: the end of the run
    ldr(r3, [r0, 28])  # r3: the wire's bytes from one plane to the next
    ldr(r0, [r0, 12])  # r0: the bytes of a track; r2: this position's byte in track 0

    label(position)  # 66 cycles, and 6 for each plane
    ldrb(r4, [r2, 0])  # r4 and r5: tracks 0 to 3, and 4 to 7
    data(2, 0x5C16)  # ldrb r6, [r2, r0]
    lsl(r6, r6, 8)
    orr(r4, r6)
    add(r7, r0, r0)
    data(2, 0x5DD6)  # ldrb r6, [r2, r7]
    lsl(r6, r6, 16)
    orr(r4, r6)
    add(r7, r7, r0)
    data(2, 0x5DD6)  # ldrb r6, [r2, r7]
    lsl(r6, r6, 24)
    orr(r4, r6)
    add(r7, r7, r0)
    data(2, 0x5DD5)  # ldrb r5, [r2, r7]
    add(r7, r7, r0)
    data(2, 0x5DD6)  # ldrb r6, [r2, r7]
    lsl(r6, r6, 8)
    orr(r5, r6)
    add(r7, r7, r0)
    data(2, 0x5DD6)  # ldrb r6, [r2, r7]
    lsl(r6, r6, 16)
    orr(r5, r6)
    add(r7, r7, r0)
    data(2, 0x5DD6)  # ldrb r6, [r2, r7]
    lsl(r6, r6, 24)
    orr(r5, r6)
    mov(r7, r8)  # An 8 x 8 transposition: blocks of 1, then 2, then 4 bits trade places.
    lsr(r6, r4, 7)
    eor(r6, r4)
    and_(r6, r7)
    eor(r4, r6)
    lsl(r6, r6, 7)
    eor(r4, r6)
    lsr(r6, r5, 7)
    eor(r6, r5)
    and_(r6, r7)
    eor(r5, r6)
    lsl(r6, r6, 7)
    eor(r5, r6)
    mov(r7, r9)
    lsr(r6, r4, 14)
    eor(r6, r4)
    and_(r6, r7)
    eor(r4, r6)
    lsl(r6, r6, 14)
    eor(r4, r6)
    lsr(r6, r5, 14)
    eor(r6, r5)
    and_(r6, r7)
    eor(r5, r6)
    lsl(r6, r6, 14)
    eor(r5, r6)
    mov(r7, r10)
    lsr(r6, r4, 4)
    eor(r6, r5)
    and_(r6, r7)
    eor(r5, r6)
    lsl(r6, r6, 4)
    eor(r4, r6)
    mov(r7, r12)
    strb(r4, [r1, 0])
    mov(r6, r1)
    cmp(r7, 1)
    beq(stored)
    sub(r6, r6, r3)
    lsr(r4, r4, 8)
    strb(r4, [r6, 0])
    cmp(r7, 2)
    beq(stored)
    sub(r6, r6, r3)
    lsr(r4, r4, 8)
    strb(r4, [r6, 0])
    cmp(r7, 3)
    beq(stored)
    sub(r6, r6, r3)
    lsr(r4, r4, 8)
    strb(r4, [r6, 0])
    cmp(r7, 4)
    beq(stored)
    sub(r6, r6, r3)
    strb(r5, [r6, 0])
    cmp(r7, 5)
    beq(stored)
    sub(r6, r6, r3)
    lsr(r5, r5, 8)
    strb(r5, [r6, 0])
    cmp(r7, 6)
    beq(stored)
    sub(r6, r6, r3)
    lsr(r5, r5, 8)
    strb(r5, [r6, 0])
    cmp(r7, 7)
    beq(stored)
    sub(r6, r6, r3)
    lsr(r5, r5, 8)
    strb(r5, [r6, 0])
    label(stored)
    data(2, 0x4459)  # add r1, r11
    add(r2, 2)
    data(2, 0x4572)  # cmp r2, lr
    beq(next_run)
    b(position)

    label(next_run)
    pop({r0, r1, r3, r4})
    add(r1, 4)
    sub(r4, 1)
    beq(passed)
    b(run)
    label(passed)
    pop({r1, r2, r3, r5})
    add(r5, 12)
    ldr(r4, [r5, 8])
    cmp(r4, 0)
    beq(done)
    b(next_pass)
    label(done)
    pop({r4, r5, r6, r7})
    mov(r8, r4)
    mov(r9, r5)
    mov(r10, r6)
    mov(r11, r7)
