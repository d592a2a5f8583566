"""With SDO wired back to the board, an MBI5031 chain says what is wrong with it."""

from mbiled import MBI5031

with MBI5031(2, sdi=2, dclk=3, le=4, gclk=5, sdo=6, rext_ohms=700, current_ma=10) as chain:
    print(chain.self_test())
    print("config:", [hex(word) for word in chain.read_config()])
    print("open LEDs:", chain.open_leds())
    print("overheated chips:", chain.overheated())
    chain[:] = [chain.max_level * index // (len(chain) - 1) for index in range(len(chain))]
    chain.show()
