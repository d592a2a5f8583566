"""The progress bar of each long step."""

from tqdm import tqdm


def progress(label: str, total: int) -> tqdm:
    """A bar on stderr, which shows only once the step has taken a while."""
    layout = "{desc} {percentage:3.0f}% |{bar}| {remaining}"
    return tqdm(desc=label, total=total, bar_format=layout, leave=False, delay=2, mininterval=0.5)
