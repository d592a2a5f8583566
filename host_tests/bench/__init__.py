"""`make bench`: frame rates and memory on real firmware, on an emulated RP2040 at 125 MHz."""
