"""Reading a workbook as its users' programs do: its stored values, its XML, and LibreOffice."""

import re
import shutil
import subprocess
import zipfile
from xml.etree import ElementTree

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook


def values(path):
    """By sheet, its rows as they are stored."""
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python(False) for name in book.sheet_names}


def frame(rows):
    """A sheet's table, by its first column."""
    table = pd.DataFrame(rows[4:], columns=rows[3]).replace("", None).infer_objects()
    return table.set_index(table.columns[0])


def parts(path):
    with zipfile.ZipFile(path) as file:
        return {name: file.read(name).decode() for name in file.namelist()}


def sheet_part(path, name):
    return f"xl/worksheets/sheet{CalamineWorkbook.from_path(path).sheet_names.index(name) + 1}.xml"


def checked_tables(path):
    """By sheet, its Excel table, after checking for what would make Excel offer a repair."""
    xml, tables = parts(path), {}
    for number, (sheet, rows) in enumerate(values(path).items(), 1):
        assert re.fullmatch(r"(?!')[^\[\]:*?/\\]{1,31}(?<!')", sheet)
        for heading in re.findall("<odd(?:Header|Footer)>(.*?)<", xml[sheet_part(path, sheet)]):
            assert len(heading.replace("&amp;", "&")) <= 255
        links = xml.get(f"xl/worksheets/_rels/sheet{number}.xml.rels", "")
        for part in re.findall(r"tables/table\d+.xml", links):
            tables[sheet] = table = ElementTree.fromstring(xml[f"xl/{part}"])
            columns = table.findall(".//{*}tableColumn")
            names = [column.get("name") for column in columns]
            assert names == rows[3][: len(names)]
            assert len({name.lower() for name in names}) == len(names)
            assert re.fullmatch(r"t_[a-z0-9_]+", table.get("name"))
            last, totals = re.search(r"\d+$", table.get("ref"))[0], table.get("totalsRowCount", 0)
            assert len(rows) == int(last) > 4 + int(totals)
            for column, cell in zip(columns, rows[-1] if totals else [], strict=False):
                assert column.get("totalsRowFunction") or column.get("totalsRowLabel", "") == cell
    assert len({table.get("name") for table in tables.values()}) == len(tables)
    return tables


def without_stored_values(path, copy, inputs):
    """A copy that must be calculated from scratch. `inputs` are sheets, cells and new numbers."""
    xml = {name: re.sub("</f><v>[^<]*</v>", "</f>", text) for name, text in parts(path).items()}
    for sheet, cell, number in inputs:
        part = sheet_part(path, sheet)
        xml[part], count = re.subn(f'(<c r="{cell}"[^>]*><v>)[^<]*', rf"\g<1>{number}", xml[part])
        assert count == 1
    with zipfile.ZipFile(copy, "w") as file:
        for name, text in xml.items():
            file.writestr(name, text)
    return copy


def calculated(path):
    """A workbook's values, once LibreOffice has opened and saved it."""
    if not (soffice := shutil.which("soffice")):
        pytest.skip("there is no LibreOffice on PATH")
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    options = ["--headless", "--convert-to", "xlsx", "--outdir", path.parent / "saved"]
    subprocess.run([soffice, profile, *options, path], check=True, capture_output=True)
    return values(path.parent / "saved" / path.name)
