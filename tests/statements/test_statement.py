"""Statements of the book that `closing.py` describes. Every figure here is worked by hand."""

import shutil

import pytest

from lossbook.book import Book
from lossbook.close.database import connect
from lossbook.close.opening import open_close
from orchestration.cli import main
from reports.marts.publication import publish
from tests.books import copy_book, materialise, query
from tests.released import ARCHIVES, release_name, unpack
from tests.statements.closing import DECEMBER, FEBRUARY, JANUARY, ZEBRA, close_month, closed_book
from tests.statements.reading import Sent

POOL, NEW_POOL = "Pool Auto", "Pool Auto, from 1 February 2026"


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return closed_book(tmp_path_factory)


@pytest.fixture(scope="module")
def sent(book, tmp_path_factory):
    """Finauto's statement for 2026, from a book that has nothing left but its marts."""
    purged = Book(tmp_path_factory.mktemp("purged"))
    shutil.copyfile(book.marts_file, purged.marts_file)
    return Sent(purged, tmp_path_factory.mktemp("sent"), "Finauto")


def test_premiums_claims_and_reserves(sent):
    assert sent.rows("Premiums by scheme") == [
        # written, refunds, change in unearned, earned, commission paid and earned: not the broker's
        ["A1", 2000, 0, 0, 2000, 400, 400],
        ["A2", 1000, 0, 0, 1000, 200, 200],
        ["S1", 0, 0, -250, 250, 0, 75],
        ["Total", 3000, 0, -250, 3250, 600, 675],
    ]
    assert sent.rows("Claims by scheme") == [
        # paid, change in reserves, exchange differences, incurred, of which on prior years
        ["A1", 2000, -2000, 0, 0, 0],
        ["A2", 0, 600, 0, 600, 600],
        ["S1", 50, 0, -10, 40, 40],
        ["Total", 2050, -1400, -10, 640, 640],
    ]
    assert sent.column("Claims by month", "Claims paid") == {
        "January 2026": 2050,
        "February 2026": 0,
        "Total": 2050,
    }
    assert sent.rows("Movement in reserves") == [
        ["Unearned premium", 2200, -250, 550, 2500],  # SEK 22,000 gains 0.025 each
        ["Claim reserves", 2000, -1400, 0, 600],
    ]
    assert sent.rows("Amounts in SEK")[0] == ["S1", 0, 0, 2000, 0, 600, 400, 400, 250]


def test_the_account_leads_from_result_to_what_was_booked(sent):
    assert sent.rows("Result of each account")[:3] == [
        # earned, claims, commission, brokerage, expenses, result
        [POOL, 2025, "A1", "EUR", 2000, 3000, 400, 100, 200, -1700],
        [POOL, 2025, "A2", "EUR", 1000, 600, 200, 0, 100, 100],
        ["S1", 2025, "S1", "SEK", 2000, 400, 600, 0, 0, 1000],
    ]
    assert sent.rows("From result to profit share") == [
        # result, loss brought forward and transferred, balance, rate, share, in EUR, loss carried
        [POOL, 2025, "EUR", -1600, 0, 0, -1600, 0.5, 0, 0, -1600],
        ["S1", 2025, "SEK", 1000, 0, 0, 1000, 0.25, 250, 25, 0],
        [POOL, 2026, "EUR", 1000, -1600, 600, 0, 0.5, 0, 0, 0],
        [NEW_POOL, 2026, "EUR", 1000, 0, -600, 400, 0.4, 160, 160, 0],
        ["S1", 2026, "SEK", 1400, 0, 0, 1400, 0.25, 350, 43.76, 0],  # twice 21.875, rounded
    ]
    assert sent.rows("From accounts to books") == [
        ["2025", 25, 0, 35, -10],
        ["2026", 203.76, -0.01, 0, 203.75],
        ["Total", 228.76, -0.01, 35, 193.75],
    ]
    assert sent.column("Profit share by month", "Profit share") == {
        "January 2026": 11.88,
        "February 2026": 181.88,
        "Rounding": -0.01,
        "Total": 193.75,
    }


def test_a_past_year_is_as_its_last_close_stated_it(book, tmp_path):
    then = Sent(book, tmp_path / "then", "Finauto", "--month", DECEMBER)
    now = Sent(book, tmp_path / "now", "Finauto", "--year", "2025")
    assert now.rows("From result to profit share") == [
        [POOL, 2025, "EUR", -1000, 0, -1000, 0.5, 0, 0, -1000],
        ["S1", 2025, "SEK", 1400, 0, 1400, 0.25, 350, 35, 0],
    ]
    assert now.rows("Claims by month")[1] == ["December 2025", 1000, 2000, 3000, 0]
    for sheet in list(then.sheets)[1:]:
        assert now.rows(sheet) == then.rows(sheet)


def test_it_holds_nothing_of_another_partner_or_of_the_insurer(book, sent, tmp_path):
    assert "Creditor Europe: statement for Finauto, 2026" in sent.summary
    assert "Draft, revision 1" in sent.summary
    for secret in ("Zebra", "ZZ9", "7777", "0.37", "ceded", "quota", "stimated"):
        assert secret not in sent.raw_text

    late = Sent(book, tmp_path, ZEBRA)
    assert late.page.name == "statement-Zebra-script-2026.html"
    assert f"statement for {ZEBRA}, 2026" in late.summary
    assert "These figures are estimated: the files for February 2026" in late.summary
    assert late.column("Premiums by scheme", "Earned premium") == {"ZZ9": 15554, "Total": 15554}
    for secret in (
        "Finauto",
        "Pool Auto",
        "SEK",
        "Expenses",
        "1088.78",
        'Zebra</script>/.., 2026"',
    ):
        assert secret not in late.raw_text
    assert "estimated" not in Sent(book, tmp_path / "2025", ZEBRA, "--year", "2025").summary


def test_partners_whose_names_differ_little_do_not_share_a_file(book, tmp_path):
    twins = Book(tmp_path)
    shutil.copyfile(book.marts_file, twins.marts_file)
    with connect(twins.marts_file) as db:
        for mart in ("booked", "scheme_balances"):
            db.execute(f"UPDATE {mart} SET partner = 'FINAUTO/' WHERE partner = ?", [ZEBRA])
    one, other = (Sent(twins, tmp_path / str(n), p) for n, p in enumerate(["Finauto", "FINAUTO/"]))
    assert one.page.name.lower() != other.page.name.lower()


def test_a_scheme_that_passes_to_another_partner_leaves_past_years_alone(book, tmp_path, capsys):
    before = Sent(book, tmp_path / "before", "Finauto", "--year", "2025")
    book = copy_book(book.root, tmp_path / "book")
    close_month(book, FEBRUARY, A2={"partner": ZEBRA, "profit_share_pool": ""})
    capsys.readouterr()
    past = Sent(book, tmp_path / "past", "Finauto", "--year", "2025")
    for sheet in ("Premiums by scheme", "Result of each account", "From result to profit share"):
        assert past.rows(sheet) == before.rows(sheet)
    bought = Sent(book, tmp_path / "bought", ZEBRA, "--year", "2025")
    assert [row[0] for row in bought.rows("Premiums by scheme")] == ["ZZ9", "Total"]
    assert "Check before sending" not in capsys.readouterr().out
    Sent(book, tmp_path / "now", ZEBRA)
    assert f"A2 was Finauto's up to the close of {JANUARY}" in capsys.readouterr().out

    with connect(book.marts_file) as db:  # as if Finauto had been renamed in the same month
        db.execute("UPDATE ratios_by_scheme SET partner = 'Old' WHERE close_month < ?", [FEBRUARY])
    renamed = Sent(book, tmp_path / "renamed", "Finauto", "--year", "2025")
    assert "An account is left out" in renamed.summary
    assert {row[2] for row in renamed.rows("Result of each account")} == {"S1"}


def test_months_that_were_not_closed_are_named_and_last_years_premium_is_apart(
    book, sent, tmp_path
):
    assert "no close" not in sent.summary
    assert "Of which on prior years" not in sent.header("Premiums by scheme")
    copy = copy_book(book.root, tmp_path / "book")
    close_month(copy, "2027-01")
    late = Sent(copy, tmp_path / "out", "Finauto")
    assert "figures of January 2027 cover all the months from March 2026" in late.summary
    # Ten months of 2026 and one of 2027, at 1,000, 500 and SEK 1,000 at 0.125.
    assert late.column("Premiums by scheme", "Earned premium")["Total"] == 11 * 1625
    prior = late.column("Premiums by scheme", "Of which on prior years")
    assert prior == {"A1": 10_000, "A2": 5000, "S1": 1250, "Total": 16_250}


def test_the_first_close_after_an_upgrade_gives_what_is_known(book, sent, tmp_path):
    book = copy_book(book.root, tmp_path / "book")
    with connect(book.close_file(JANUARY)) as db:  # as its migration leaves an older close
        for table in ("scheme_balances", "profit_share_accounts", "profit_share_results"):
            db.execute(f"DELETE FROM {table}")
    with open_close(book, FEBRUARY, resume=True) as close:
        materialise(close, "partner_accounts")
        publish(close)
    upgraded = Sent(book, tmp_path / "2026", "Finauto")
    for sheet in ("Premiums by month", "From result to profit share", "Movement in reserves"):
        assert upgraded.rows(sheet)[0] == sent.rows(sheet)[0]
    assert upgraded.column("Claims by scheme", "Claims paid")["Total"] == 2050
    assert "Missing" not in upgraded.summary

    past = Sent(book, tmp_path / "2025", "Finauto", "--year", "2025")
    assert "some of these months: Claims paid, Profit-share account." in past.summary
    assert past.column("Profit share by scheme", "Profit share")["Total"] == 35


@pytest.mark.parametrize("archive", ARCHIVES, ids=release_name)
def test_the_marts_of_an_earlier_release_give_what_was_booked(archive, tmp_path):
    book = Book(unpack(archive, tmp_path, "book/marts.duckdb") / "book")
    [(partner, earned)] = query(
        book,
        "SELECT partner, sum(earned_premium) FROM performance WHERE basis = 'actual' "
        "AND close_month = (SELECT max(close_month) FROM closes) GROUP BY 1 ORDER BY 1 LIMIT 1",
    ).to_numpy()
    latest = Sent(book, tmp_path / "latest", partner)
    assert "Missing, because an earlier release" in latest.summary
    assert "Claims paid" not in latest.header("Claims by month")
    assert latest.column("Closing reserves by scheme", "Claim reserves")["Total"] > 0
    assert 0 < latest.column("Premiums by scheme", "Earned premium")["Total"] < earned


def test_every_line_of_the_demo_agrees_with_booked_and_adds_up(demo_book, tmp_path):
    sent = Sent(demo_book, tmp_path, "Norrvinda Bank")
    labels = {
        "earned_premium": "Premiums",
        "claims_incurred": "Claims",
        "profit_share": "Profit share",
    }
    for name, topic in labels.items():
        for level, key in {"scheme": "scheme_id", "month": "strftime(month, '%B %Y')"}.items():
            booked = query(
                demo_book,
                f"SELECT coalesce({key}, 'Total'), round(sum({name}), 2) FROM latest.booked "
                f"WHERE partner = 'Norrvinda Bank' AND year(month) = 2025 GROUP BY ROLLUP ({key})",
            )
            shown = sent.column(f"{topic} by {level}", name.replace("_", " ").capitalize())
            assert sum(shown.values()) == pytest.approx(2 * shown["Total"], abs=1e-6)
            shown.pop("Rounding", None)
            assert shown == pytest.approx(dict(booked.to_numpy()), abs=1e-6)
    assert "Not in the accounts shown" not in sent.header("From accounts to books")
    [[held]] = query(
        demo_book,
        "SELECT sum(given_reserve + estimated_reserve + ibnr) FROM latest.reserves "
        "WHERE partner = 'Norrvinda Bank'",
    ).to_numpy()
    closing = sent.column("Movement in reserves", "Closing")["Claim reserves"]
    assert closing == pytest.approx(held, abs=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--partner", "finauto"], 'named "finauto".\nDid you mean "Finauto"?'),
        (["--year", "2024"], "no account of 2024 for Finauto.\nUse --year with one of 2025, 2026."),
        (["--year", "2026", "--month", DECEMBER], "Use --year with one of 2025."),
        (["--month", "2026-03"], "The marts hold no close of 2026-03."),
        (["--out", __file__], "cannot be written in"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(book, tmp_path, capsys, options, message):
    usual = ["statement", str(book.root), "--partner", "Finauto", "--out", str(tmp_path)]
    assert main([*usual, *options]) == 1
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_the_terminal_warns_if_an_earlier_month_was_closed_again_since(book, tmp_path, capsys):
    shutil.copyfile(book.marts_file, (stale := Book(tmp_path)).marts_file)
    command = ["statement", str(stale.root), "--partner", "Finauto", "--out", str(tmp_path / "out")]
    assert main(command) == 0
    assert "closed again" not in capsys.readouterr().out
    with connect(stale.marts_file) as db:
        db.execute("UPDATE closes SET published_at = '2099-01-01' WHERE close_month = ?", [JANUARY])
    assert main(command) == 0
    assert f"{JANUARY} was closed again after {FEBRUARY}" in capsys.readouterr().out
