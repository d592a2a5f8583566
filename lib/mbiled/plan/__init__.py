"""Planning: arithmetic from a chip's figures and a chain's arguments to a Plan. It moves no pin.

A board forgets this package once the chain runs, so a Plan holds numbers and no code of it.
"""
