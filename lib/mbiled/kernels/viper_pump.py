"""portable.pump as native code, for MicroPython on any CPU."""

# Viper has its own type names, and refuses `-> None`.
# mypy: disable-error-code="no-untyped-def"

import micropython


@micropython.viper
def pump(step, origin, way):
    fill, fill_job = step
    store, store_job, words, buffer, chunks = way
    for chunk in range(int(chunks)):
        fill(fill_job, chunk, words, origin)
        store(store_job, chunk, words, buffer)
