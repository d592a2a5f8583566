"""The parts of `mbiled_app.streaming`: a parser, and one serial link for each runtime.

A link has a `name`, `ticks_ms()`, `close()` and `readinto(room, patience_ms)`. That fills some or all of `room` and
returns how many bytes it got; 0 means that nothing came for `patience_ms`.
"""
