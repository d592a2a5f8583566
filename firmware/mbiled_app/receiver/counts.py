"""What became of the bytes that a receiver got."""


class Counts:
    def __init__(self) -> None:
        self.frames = 0
        self.garbage_bytes = 0  # outside any frame, whether whole, cut or of a wrong length
        self.cut_frames = 0
        self.wrong_lengths = 0
        self.wrong_pixels = 0  # what the last header with a wrong length announced

    def __repr__(self) -> str:
        hint = f" (the last for {self.wrong_pixels} pixels)" if self.wrong_lengths else ""
        skipped = f"garbage bytes: {self.garbage_bytes}, cut frames: {self.cut_frames}"
        return f"frames shown: {self.frames}, {skipped}, wrong lengths: {self.wrong_lengths}{hint}"
