"""How large a file may be. Each limit is above real use, and is there to stop a broken file early."""

from study.errors import StudyError

MAX_TABLE_ROWS = 2_000_000
MAX_TABLE_COLUMNS = 16_384
"""As many as a spreadsheet has."""
MAX_TABLE_CELLS = 100_000_000
MAX_TABLE_BYTES = 2 * 1024**3
"""Unpacked."""

MAX_HOURS = 7 * 24
MAX_RATE_HZ = 200_000
MAX_CHANNELS = 512
MAX_SAMPLES = 72 * 3600 * 2000
"""Per channel: 72 hours at 2 kHz."""
MAX_INTERVALS = 2_000_000
MAX_EVENTS = 100_000
MAX_BLOCKS = 10_000
MAX_LINE_CHARACTERS = 1_000_000

MAX_TABLE_PACKING = 200
MAX_SIGNAL_PACKING = 400
"""Real files pack 3 to 50 times, and one made to unpack without end up to 1,000 times."""
HARMLESS_UNPACKED_BYTES = 32 * 1024**2
"""Up to this size any ratio is let through, since a short flat signal packs very well."""


def unpacks_without_end(packed_bytes: int, unpacked_bytes: int, ratio: int = MAX_TABLE_PACKING) -> bool:
    return unpacked_bytes > max(HARMLESS_UNPACKED_BYTES, ratio * packed_bytes)


def check_limit(name: str, count: float, limit: float, what: str) -> None:
    if count > limit:
        raise StudyError(
            f"{name} has {count:,.0f} {what}, and the limit is {limit:,.0f}. "
            "Check that the file is sound, and export less of it at a time."
        )
