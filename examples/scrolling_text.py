"""MicroPython: text that scrolls across whatever panel.json describes, beside a task that blinks the Pico's LED."""

import asyncio

from machine import Pin

import mbiled

TEXT = "Hi"


async def blink() -> None:
    led = Pin("LED", Pin.OUT)
    while True:
        led.toggle()
        await asyncio.sleep_ms(250)


async def scroll(canvas: "mbiled.Canvas") -> None:
    for x in range(canvas.width, -8 * len(TEXT) - 1, -1):
        canvas.fill(0)
        canvas.text(TEXT, x, (canvas.height - 7) // 2, canvas.rgb(255, 160, 0))
        canvas.show()
        await asyncio.sleep_ms(50)


with mbiled.load("panel.json") as panel:
    blinking = asyncio.create_task(blink())
    asyncio.run(scroll(mbiled.Canvas(panel)))
    blinking.cancel()
