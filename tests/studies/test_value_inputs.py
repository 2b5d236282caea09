import numpy as np
import pytest

from lossbook.book import Book
from lossbook.close import Close
from lossbook.core.errors import LossbookError
from lossbook.settings import Settings
from lossbook.steps.studies.value_inputs import inflation, yield_curve

pytestmark = pytest.mark.quick


#: Each year's gap to 2% is half the last one's.
RATES = 0.02 + 0.08 * 0.5 ** np.arange(12)


def given(folder, text="", **value):
    (folder / "file.csv").write_text(text, encoding="utf-8")
    return Close(Book(folder), "2025-09", Settings(studies={"value": value}), None)


def series(folder, text, findings=None, **settings):
    close = given(folder, text, inflation={"series": "file.csv"} | settings)
    return inflation(close, [] if findings is None else findings)


def lines(header, periods, values):
    return header + "\n" + "".join(f"{p},{v}\n" for p, v in zip(periods, values, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        lines("year,rate", range(2013, 2025), RATES),
        lines("Period,Rate", range(2024, 2012, -1), [f"{100 * r:.8f}%" for r in RATES[::-1]]),
        lines(
            "date,index", [f"{y}-12-31" for y in range(2012, 2025)], np.cumprod([100, *1 + RATES])
        ),
    ],
)
def test_a_series_is_fitted_from_rates_or_from_an_index(tmp_path, text):
    fitted = series(tmp_path, text)
    assert (fitted.mean, fitted.reversion, fitted.start) == pytest.approx(
        (0.02, np.log(2), RATES[-1])
    )


def test_a_monthly_series_reverts_twelve_times_as_fast_and_stops_at_the_close(tmp_path):
    months = ["2024-11", "2024-12", *(f"2025-{m:02}" for m in range(1, 11))]
    findings = []
    fitted = series(tmp_path, lines("month,rate", months, RATES), findings, mean="3%")
    assert (fitted.mean, fitted.reversion, fitted.start) == pytest.approx(
        (0.03, 12 * np.log(2), RATES[-2])
    )
    assert [f.rule for f in findings] == ["inflation_after_close"]


def test_given_inflation_starts_at_its_mean(tmp_path):
    assert inflation(given(tmp_path, inflation={"mean": 0.05}), []).start == 0.05


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,rate\n2020,2.1\n2021,1.5\n", 'line 2, column "rate": this is not a yearly rate'),
        ("year,rate\n2020,0.02\n2021,\n", 'line 3, column "rate"'),
        ("year,rate\n2019,0.02\n2020,0.02\n2022,0.01\n", "line 4.*before it is missing"),
        ("year,rate\n2020,0.02\n2020,0.01\n", "line 3.*given twice"),
        ("month,rate\n2020-13,0.02\n2021-01,0.01\n", "line 2.*not a period"),
        ("year,index\n2020,250\n2021,100\n", "line 3.*move by half"),
        ("year,cpi\n2020,100\n2021,102\n", "not a series of inflation"),
        ("year,rate\n2020,0.02\n2021,0.01\n", "gives 2 rates"),
    ],
)
def test_a_faulty_series_is_refused_at_its_line(tmp_path, text, message):
    with pytest.raises(LossbookError, match=message):
        series(tmp_path, text)


def test_the_curve_is_a_file_or_given_or_the_close_s(tmp_path):
    close = given(tmp_path, "Term;Rate\n10;3,5%\n0,5;2%\n", yield_curve="file.csv")
    assert yield_curve(close, []) == pytest.approx({0.5: 0.02, 10: 0.035})
    assert yield_curve(given(tmp_path, yield_curve={1: "2%"}), []) == {1: 0.02}
    assert yield_curve(given(tmp_path), []) == close.settings.accounts.discount


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("term,rate\n1,2.5\n2,2.6\n", "file.csv", "line 2.*not a yearly rate"),
        ("term,rate\n1,0.02\n1,0.03\n", "file.csv", "line 3.*twice"),
        ("term,spot\n1,0.02\n2,0.03\n", "file.csv", 'no column "rate"'),
        ("", "other.csv", "other.csv does not exist"),
    ],
)
def test_a_faulty_curve_is_refused(tmp_path, text, name, message):
    with pytest.raises(LossbookError, match=message):
        yield_curve(given(tmp_path, text, yield_curve=name), [])
