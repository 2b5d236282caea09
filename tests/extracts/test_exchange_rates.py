import pytest

from lossbook.core.errors import LossbookError
from tests.books import worked, write_book

pytestmark = pytest.mark.quick

SEK = [("1900-01", 0.09), ("2025-07", 0.1)]


def rates(folder, fx, text=None, currency="SEK"):
    book = write_book(folder, {"fx": fx})
    if text:
        (folder / "fx.csv").write_text(text, encoding="utf-8")
    with worked(book, "extracts") as close:
        sql = "SELECT strftime(from_month, '%Y-%m'), fx FROM dated_rates WHERE currency = $code"
        return close.execute(sql, code=currency).fetchall()


@pytest.mark.parametrize(
    ("fx", "text"),
    [
        ({"sek": {"2025-07": 0.1, "2025-01": 0.09, "2025-10": 0.2}}, None),
        ("fx.csv", "month,currency,rate\n2025-07,sek,0.1\n2025-01,SEK,0.09\n2025-01,GBP,1.2\n"),
        ("fx.csv", "month,SEK,GBP\n2025-01-31,0.09,1.2\n2025-04-30,,1.1\n2025-07-31,0.1,1.3\n"),
        ("fx.csv", "month;currency;rate\n2025-01;SEK;0,09\n2025-07;SEK;0,1\nTotal;;0,19\n"),
        ({"SEK": "fx.csv"}, "Mois;Taux\n01/2025;0,09\n07/2025;0,1\n"),
    ],
)
def test_rates_by_month_in_the_settings_or_in_a_file(tmp_path, fx, text):
    assert rates(tmp_path, fx, text) == SEK


def test_a_first_rate_from_after_the_close_serves_all_months(tmp_path):
    assert rates(tmp_path, {"SEK": {"2026-01": 0.09, "2026-02": 0.1}}) == SEK[:1]


@pytest.mark.parametrize(
    ("fx", "text", "message"),
    [
        ({"SEK": {"2025": 0.09}}, None, 'SEK: "2025" is not a month'),
        ({"SEK": {"2025-01": 0}}, None, 'SEK, 2025-01: "0" is not a rate'),
        ({"SEK": "0,09"}, None, 'SEK: "0,09" is not a rate'),
        ({"SEK": {}}, None, "SEK has no rate"),
        ({"EUR": {"2025-01": 2}}, None, "fx.EUR must be 1"),
        ("fx.csv", None, "fx.csv does not exist"),
        ("fx.csv", "month,rate\n2025-01,0.09\n", "not a table of exchange rates"),
        ("fx.csv", "month,EUR\n2025-01,11.2\n", "the rate of EUR must be 1"),
        ("fx.csv", "month,SEK\n2025,0.09\n", 'line 2, column "month": this is not a month'),
        ("fx.csv", "month,SEK\n2025-01,0.09\n2025-01,0.1\n", "line 3.*SEK has this month twice"),
        (
            "fx.csv",
            "month,currency,rate\n2025-01,SEK,0.1\n2025-02,SEK,\n",
            "line 3.*not an exchange rate",
        ),
        ("fx.csv", "month,currency,rate\n2025-01,SEK.,0.1\n", "line 2.*not a currency"),
        ({"GBP": "fx.csv"}, "month,SEK\n2025-01,0.09\n", "has no rate for GBP"),
    ],
)
def test_a_mistake_is_named(tmp_path, fx, text, message):
    with pytest.raises(LossbookError, match=message):
        rates(tmp_path, fx, text)
