"""Records a board's own pins while the library drives them, and runs that through the chip models.

Imports run one way: procedure → judging → recording → link → sampling. on_board/ is only ever sent as text.
"""
