"""The limits of reading: how much work a file may ask for, given its size on the disk.

A few bytes can claim a billion rows, or unpack to gigabytes. Each limit has a floor, which any file may use, and grows
with the file, so that a table is never refused merely for being large. Sparse flags shrink almost as far as a bomb
does, but a bomb repeats itself. So content that varies gets more room.
"""

import os
from collections import Counter
from typing import NamedTuple

SETTING = "CLUSTVAR_READ_FACTOR"


class Limit(NamedTuple):
    """At most ``floor`` of the ``unit``, or ``per_byte`` for each byte of the file if that is more."""

    unit: str
    floor: int
    per_byte: int


TEXT = Limit("bytes of text", 2**26, 200)
BINARY = Limit("bytes of data", 2**29, 200)
PIPE = Limit("bytes from a pipe", 2**33, 0)
# These are handled one at a time, which is far slower.
LINES = Limit("lines", 2_000_000, 20)
LINE_LENGTH = Limit("bytes in one line", 1_000_000, 20)
CELLS = Limit("cells", 2_000_000, 20)
TAGS = Limit("XML tags", 500_000, 20)
OBJECTS = Limit("R objects", 500_000, 5)
COLUMNS = Limit("columns", 100_000, 1)

# What content that varies multiplies a floor by, and the amount for each byte.
VARIED_FLOOR = 4
VARIED_PER_BYTE = 10
LEAST_VARIED = 2**19  # Bytes. Any short file varies, whatever it claims.

LONGEST_R_NAME = 1000  # Characters of a name such as study$wave1. Lists are searched for tables down to that depth.


class LimitError(ValueError):
    """A file asks for more than its size allows."""


def _factor() -> float:
    setting = os.environ.get(SETTING, "1")
    try:
        factor = float(setting)
    except ValueError:
        factor = 0.0
    if not factor > 0:
        raise LimitError(f"{SETTING} must be a positive number, not {setting!r}.")
    return factor


def _repeats_itself(sample: bytes) -> bool:
    """Whether the third quarter of the sample also occurs earlier in it."""
    middle = len(sample) // 2
    quarter = sample[middle : middle + middle // 2]
    if not quarter:
        return True
    return sample.find(quarter[:64]) < middle and sample.find(quarter) < middle  # The short search is the quicker.


class Allowance:
    """What a file of ``size`` bytes has used of each limit. With ``varies``, its content is presumed to vary."""

    def __init__(self, size: int, *, varies: bool = False) -> None:
        self.size = size
        self.factor = _factor()
        self.spent: Counter[Limit] = Counter()
        self.presumed_to_vary = varies
        self.bytes_seen = 0
        self.bytes_varied = 0

    def observe(self, sample: bytes, stands_for: int | None = None) -> None:
        """Note whether a piece of the content varies. It stands for so many bytes: by default, for its own."""
        amount = len(sample) if stands_for is None else stands_for
        self.bytes_seen += amount
        if not _repeats_itself(sample):
            self.bytes_varied += amount

    def most(self, limit: Limit) -> float:
        # A tenth is enough, since many columns of a sparse table may be constant.
        varies = self.bytes_varied >= max(self.bytes_seen / 10, self.factor * LEAST_VARIED)
        if limit.per_byte and (varies or self.presumed_to_vary):
            return self.factor * max(VARIED_FLOOR * limit.floor, VARIED_PER_BYTE * limit.per_byte * self.size)
        return self.factor * max(limit.floor, limit.per_byte * self.size)

    def check(self, limit: Limit, amount: int) -> None:
        most = self.most(limit)
        if amount > most:
            scope = f" for a file of {self.size:,} bytes" if limit.per_byte else ""
            raise LimitError(
                f"The file holds or claims more than {most:,.0f} {limit.unit}, which is the limit{scope}. "
                f"It may be damaged. If it is sound, set the environment variable {SETTING} to a number "
                f"above {self.factor:g}, such as {10 * self.factor:g}: it multiplies the limits of reading."
            )

    def spend(self, limit: Limit, amount: int) -> None:
        self.spent[limit] += max(amount, 0)
        self.check(limit, self.spent[limit])


def explained(error: Exception) -> str:
    """The cause of a failure to read, for a message. Python's own words for these two say nothing of the file."""
    if isinstance(error, MemoryError):
        return "it asks for more memory than there is"
    if isinstance(error, RecursionError):
        return "its parts are nested too deeply"
    return str(error)
