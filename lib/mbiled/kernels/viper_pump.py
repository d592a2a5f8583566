"""portable.pump as native code, for MicroPython on any CPU."""

# Viper has its own type names, and refuses `-> None`.
# mypy: disable-error-code="no-untyped-def"

import micropython


@micropython.viper
def pump(step, origin, way, limit):
    fill, fill_job = step
    store, store_job, words, buffer, chunks = way
    for chunk in range(int(chunks)):
        fill(fill_job, chunk, words, origin)
        if limit:
            limit.add(words)
        store(store_job, chunk, words, buffer)
