"""Size limits past which a file is refused, to protect memory. All are well above real use."""

LINE_CHARACTERS = 1_000_000
COLUMNS = 2_000
ROWS = 200_000_000
UNPACKED_BYTES = 32 * 2**30
#: Real extracts compress about 10 to 1. The ratio is tested once this many bytes are decompressed.
PACKING_RATIO = 200
PACKING_RATIO_FROM_BYTES = 64 * 2**20
#: A sheet is held whole in memory, as a rectangle from A1 to its last cell.
WORKBOOK_CELLS = 50_000_000
WORKBOOK_BYTES = 2 * 2**30
#: How far down the headers are looked for, unless `header_line` says where they are.
TITLE_LINES = 100


def unpacks_too_far(unpacked: int, packed: int, limit: int) -> str | None:
    """The problem if a file decompresses to too many bytes or at too high a ratio; else None."""
    if unpacked > limit:
        return f"it unpacks to more than {limit / 2**30:g} GiB, the limit"
    if unpacked > max(PACKING_RATIO_FROM_BYTES, PACKING_RATIO * packed):
        return f"it unpacks to more than {PACKING_RATIO} times its size, the limit"
    return None
