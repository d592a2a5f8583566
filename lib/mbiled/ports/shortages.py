"""What both ports say when something has run out."""

NO_STATE_MACHINE = "no free PIO state machine: deinit() something else that uses PIO"
NO_PROGRAM_MEMORY = "no room in PIO program memory: deinit() something else that uses PIO"
NO_DMA_CHANNEL = "no free DMA channel: close something else that uses DMA"
