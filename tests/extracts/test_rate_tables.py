import pytest
import xlsxwriter

from lossbook.core.errors import LossbookError
from lossbook.extracts.tables import read_table
from lossbook.settings.extracts import Formats

pytestmark = pytest.mark.quick


@pytest.fixture
def table(tmp_path):
    def read(content, *formats, **options):
        (tmp_path / "rates.csv").write_text(content, encoding="utf-8")
        return read_table(tmp_path / "rates.csv", *formats, **options)

    return read


def test_a_table_is_read_between_its_title_and_its_source(table):
    findings = []
    text = "Table;2020\n\nÂge;Sex;qx;Note\n20;F;1,5 ‰;checked\n20;M;0,2%;\n21;F;;\nSource : us\n"
    rates = table(text, text=["sex"], findings=findings)
    assert rates.fillna(-1).to_dict("index") == {
        4: {"Âge": 20, "Sex": "F", "qx": 0.0015},
        5: {"Âge": 20, "Sex": "M", "qx": 0.002},
        6: {"Âge": 21, "Sex": "F", "qx": -1},
    }
    assert {f.rule for f in findings} == {
        "skipped_title_rows",
        "skipped_footer_rows",
        "unread_column",
    }


def test_a_triangle_may_have_numbers_for_headers(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "rates.xlsx") as book:
        sheet = book.add_worksheet()
        for i, row in enumerate([["Continuance"], ["age", 0, 1], [60, 10000, 4.638], [61, 10000]]):
            sheet.write_row(i, 0, row)
    rates = read_table(tmp_path / "rates.xlsx").fillna(-1)
    assert rates.to_dict("list") == {"age": [60, 61], "0": [10000, 10000], "1": [4.638, -1]}


def test_survivors_with_a_doubtful_mark_name_the_setting(table):
    text = "age;lx\n0;100.000\n1;99.511\n"
    with pytest.raises(LossbookError, match=r"extracts\.tables\.decimal"):
        table(text)
    assert table(text, Formats(decimal=","))["lx"].tolist() == [100_000, 99_511]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,qx\n20,0.1\n21,x\n", 'line 3, column "qx": "x" is not a number'),
        ("age,qx\n20,0.1\n110+,1\n", 'line 3, column "age"'),
        ("age,region,qx\n20,north,0.1\n20,south,0.2\n", '"north" is not a number'),
        ("20,0.1\n21,0.2\n", "no row of headers"),
        ("age,qx\n", "no rows"),
    ],
)
def test_a_table_that_could_be_misread_stops(table, text, message):
    with pytest.raises(LossbookError, match=message):
        table(text)


@pytest.mark.parametrize("top", ["age,qx\n-,‰", "age,qx (‰)", "age,qx per 1000"])
def test_rates_per_mille_are_divided_by_a_thousand(table, top):
    assert table(f"{top}\n20,0.5\n").to_numpy().tolist() == [[20, 0.0005]]


def test_a_missing_table_is_named(tmp_path):
    with pytest.raises(LossbookError, match=r"absent\.csv: the file cannot be read"):
        read_table(tmp_path / "absent.csv")
