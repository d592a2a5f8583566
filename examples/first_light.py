"""Three MBI5042 as a 4 x 4 RGB panel, with no settings file."""

import time

from mbiled import MBI5042, Panel

chain = MBI5042(3, sdi=2, dclk=3, le=4, gclk=5)
with Panel(chain, 4, 4, brightness=0.25) as panel:
    for colour in (0xFF0000, 0x00FF00, 0x0000FF, 0xFFFFFF):
        panel.fill(colour)
        panel.show()
        time.sleep(0.5)
