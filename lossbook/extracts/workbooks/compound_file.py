"""Taking a stream out of a compound file, the container of an xls workbook: see [MS-CFB]."""

from collections.abc import Sequence
from struct import unpack_from

SIGNATURE = b"\xd0\xcf\x11\xe0"
#: Sector numbers from here on mark the end of a chain, or a sector that is in none.
_NO_SECTOR = 0xFFFFFFFA
_ENTRY_BYTES, _SMALL_SECTOR_BYTES = 128, 64


def read_stream(file: bytes, name: str) -> bytes:
    """The stream of this name. Raises `KeyError` if there is none."""
    size = 1 << min(unpack_from("<H", file, 30)[0], 12)
    directory, _, small_below, small_start, _, more = unpack_from("<6I", file, 48)
    sectors = [file[at : at + size] for at in range(size, len(file), size)]
    table_sectors = _integers(file[76:512])
    while more < _NO_SECTOR and len(table_sectors) < len(sectors):
        *further, more = _integers(sectors[more])
        table_sectors += further
    table = _integers(b"".join(sectors[n] for n in table_sectors if n < _NO_SECTOR))
    entries = _chain(sectors, table, directory)
    for at in range(0, len(entries), _ENTRY_BYTES):
        if entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0].title() == name:
            start, length = unpack_from("<II", entries, at + 116)
            if length < small_below:  # kept in small sectors, inside the first entry's stream
                store = _chain(sectors, table, unpack_from("<I", entries, 116)[0])
                table = _integers(_chain(sectors, table, small_start))
                step = _SMALL_SECTOR_BYTES
                sectors = [store[n : n + step] for n in range(0, len(store), step)]
            return _chain(sectors, table, start)[:length]
    raise KeyError(name)


def _chain(sectors: Sequence[bytes], table: Sequence[int], number: int) -> bytes:
    """The sectors from `number` on, where `table` gives each one's successor."""
    found: list[bytes] = []
    while number < _NO_SECTOR:
        if len(found) > len(sectors):
            raise ValueError("a chain of sectors has no end")
        found.append(sectors[number])
        number = table[number]
    return b"".join(found)


def _integers(data: bytes) -> list[int]:
    return list(unpack_from(f"<{len(data) // 4}I", data))
