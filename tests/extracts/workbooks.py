"""The least that makes a workbook of each format, from rows of text, numbers and these cells."""

import io
import zipfile
from struct import pack

import xlsxwriter

#: A division by zero, and the number 2 shown as 200%.
FAILED, DOUBLE = object(), object()


def _zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return content.getvalue()


def _cells(rows):
    return ((r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row))


def xlsx(rows, mac=False, rewrite=lambda xml: xml, number_format="0%"):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"date_1904": mac, "in_memory": True}) as book:
        sheet = book.add_worksheet()
        for r, c, cell in _cells(rows):
            if cell is FAILED:
                sheet.write_formula(r, c, "=1/0", None, "#DIV/0!")
            elif cell is DOUBLE:
                sheet.write(r, c, 2, book.add_format({"num_format": number_format}))
            else:
                sheet.write(r, c, cell)
    with zipfile.ZipFile(content) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    name = "xl/worksheets/sheet1.xml"
    return _zipped(parts | {name: rewrite(parts[name])})


def ods(rows, mac=False):
    def cell(value):
        if value is FAILED:
            kind = '"string" office:string-value="" calcext:value-type="error"'
        elif value is DOUBLE:
            kind = '"percentage" office:value="2"'
        elif isinstance(value, str):
            kind = f'"string" office:string-value="{value}"'
        else:
            kind = f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}></table:table-cell>"

    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "calcext"))
    epoch = '<table:null-date table:date-value="1904-01-01"/>' * mac
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    return _zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:spreadsheet {spaces}>{epoch}"
            f'<table:table table:name="S">{body}</table:table></office:spreadsheet>',
        }
    )


def xlsb(rows, mac=False):
    def record(kind, data=b""):
        number = bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7])
        return number + bytes([len(data)]) + data

    def text(value):
        return pack("<I", len(value)) + value.encode("utf-16-le")

    sheet = record(129) + record(148, pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1))
    sheet += record(145)
    for r, c, cell in _cells(rows):
        sheet += b"" if c else record(0, pack("<I", r) + bytes(13))
        place = pack("<II", c, cell is DOUBLE)
        if cell is FAILED:
            sheet += record(3, place + b"\7")
        elif isinstance(cell, str):
            sheet += record(6, place + text(cell))
        else:
            sheet += record(5, place + pack("<d", 2 if cell is DOUBLE else cell))
    book = record(153, pack("<III", mac, 0, 0)) + record(156, bytes(8) + text("r1") + text("S"))
    styles = b"".join(record(47, pack("<HH", 0, number) + bytes(12)) for number in (0, 9))
    link = '<Relationship Id="r1" Target="worksheets/sheet1.bin"/>'
    return _zipped(
        {
            "xl/workbook.bin": book + record(144) + record(157, bytes(26)) + record(132),
            "xl/_rels/workbook.bin.rels": f"<Relationships>{link}</Relationships>",
            "xl/styles.bin": record(617, pack("<I", 2)) + styles + record(618),
            "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
        }
    )


def xls(rows, mac=False):
    def record(kind, data=b""):
        return pack("<HH", kind, len(data)) + data

    def begin(kind):
        return record(0x809, pack("<HH", 0x600, kind) + bytes(12))

    stream = begin(5) + record(0x22, pack("<H", mac))
    stream += b"".join(record(0xE0, pack("<HH", 0, number) + bytes(16)) for number in (0, 9))
    stream += record(0x85, pack("<IHBB", len(stream) + 17, 0, 1, 0) + b"S") + record(0x0A)
    stream += begin(0x10)
    for r, c, cell in _cells(rows):
        place = pack("<HHH", r, c, cell is DOUBLE)
        if cell is FAILED:
            stream += record(0x205, place + b"\7\1")
        elif isinstance(cell, str):
            stream += record(0x204, place + pack("<HB", len(cell), 1) + cell.encode("utf-16-le"))
        else:
            stream += record(0x203, place + pack("<d", 2 if cell is DOUBLE else cell))
    return _compound_file((stream + record(0x0A)).ljust(4096, b"\0"))


def _compound_file(stream):
    """A table of sectors, a directory, and the eight sectors of the stream Workbook."""
    end, free = -2, -1

    def entry(name, kind, child, start, size):
        encoded = f"{name}\0".encode("utf-16-le")
        links = pack("<HBBiii", len(encoded), kind, 1, free, free, child)
        return encoded.ljust(64, b"\0") + links + bytes(36) + pack("<iQ", start, size)

    head = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(16) + pack("<5H", 62, 3, 0xFFFE, 9, 6)
    head += bytes(10) + pack("<9i", 1, 1, 0, 4096, end, 0, end, 0, 0)
    table = pack("<10i", -3, end, *range(3, 10), end)
    directory = entry("Root Entry", 5, 1, end, 0) + entry("Workbook", 2, free, 2, len(stream))
    return (
        head.ljust(512, b"\xff") + table.ljust(512, b"\xff") + directory.ljust(512, b"\0") + stream
    )
