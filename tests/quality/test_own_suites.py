"""The user's own suites, as Great Expectations itself writes them, and ours as it loads them."""

# A case a line.
# ruff: noqa: E501

import csv
import json
import re
import shutil
import socket
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from lossbook.close.fingerprint import fingerprint_inputs
from lossbook.core.errors import LossbookError
from lossbook.settings.quality import QualitySettings
from orchestration.cli import main
from orchestration.defs.runs import run_close
from quality import expectations
from quality.checks import check_extracts
from tests.books import MONTH, query, worked, write_book
from tests.quality.closes import closed

REJECT = {"meta": {"severity": "rejected"}}
SETTINGS = {"dimensions": ["channel"], "quality": {"max_rejected_share": 0.5}}
#: Premiums of 10 to 100 a month, from January. Line 2 has the first.
POLICIES = [
    {"policy_id": f"SECRET{n}", "premium": 10 * n, "channel": "fax" if n == 1 else "web"}
    | {"sex": "F" if n > 8 else "M", "loan_start_date": f"2024-{n:02d}-01"}
    for n in range(1, 11)
]


@pytest.fixture(scope="module")
def gx():
    expectations.batch_definition()
    import great_expectations

    return great_expectations


@pytest.fixture(scope="module")
def save(gx):
    def write(book, *given, name="policies.json", **options):
        built = [getattr(gx.expectations, f"Expect{kind}")(**kwargs) for kind, kwargs in given]
        path = book.expectations_folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(gx.ExpectationSuite("own", built, **options).to_json_dict()))

    return write


@pytest.fixture(scope="module")
def typed(tmp_path_factory):
    book = write_book(tmp_path_factory.mktemp("own"), SETTINGS, policies=POLICIES)
    with worked(book, "extracts") as close:
        yield close


@pytest.fixture
def close(typed):
    yield typed
    shutil.rmtree(typed.book.expectations_folder, ignore_errors=True)


def between(column, **kwargs):
    return "ColumnValuesToBeBetween", {"column": column, **kwargs}


def named(rule):
    return {"meta": {"rule": rule, "severity": "warning"}}


def test_a_suite_runs_beside_ours_through_to_the_marts(tmp_path, save, monkeypatch):
    book = write_book(tmp_path, SETTINGS, policies=POLICIES)
    secrets = {"column": "policy_id", "value_set": ["SECRET2"], "severity": "info"}
    save(
        book,
        ("ColumnValuesToBeInSet", {"column": "channel", "value_set": ["web"], **REJECT}),
        between("premium", max_value=85, severity="warning", description="No large premiums"),
        ("ColumnValuesToNotBeInSet", secrets),
        ("ColumnDistinctValuesToBeInSet", secrets),
        (
            "ColumnMinToBeBetween",
            {"column": "birth_date", "min_value": date(1990, 1, 1)} | named("old"),
        ),
        ("ColumnMeanToBeBetween", {"column": "premium", "max_value": 50} | named("mean")),
    )
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("it went online"))
    result = run_close(book, MONTH)

    findings = query(book, "FROM quality_findings").set_index("rule")
    rejected = "expect_column_values_to_be_in_set_channel"
    large = "expect_column_values_to_be_between_premium"
    assert findings.loc[
        [rejected, large], ["severity", "row_count", "amount"]
    ].to_numpy().tolist() == [
        ["rejected", 1, 9 * 10],
        ["warning", 2, 9 * (90 + 100)],
    ]
    assert '"No large premiums": policies.csv, line 10' in findings["message"][large]
    assert "change expectations/policies.json, expectation 2." in findings["message"][large]
    assert "(max_value 50): found 55." in findings["message"]["mean"]
    assert {"old", "expect_column_distinct_values_to_be_in_set_policy_id"} < set(findings.index)
    assert not any(text in findings.to_csv() for text in ("SECRET", "1980"))
    [written] = query(
        book, "SELECT sum(written_premium) FROM performance WHERE basis = 'actual'"
    ).iloc[0]
    assert written == pytest.approx(9 * (550 - 10))
    accounts = query(
        book, "SELECT rows_kept, rows_rejected FROM row_accounting WHERE extract = 'policies'"
    )
    assert accounts.to_numpy().tolist() == [[9, 1]]
    with (book.rejects_folder(MONTH) / "Bank.csv").open(encoding="utf-8-sig") as file:
        [row] = csv.DictReader(file)
    assert [row[key] for key in ("line", "rule", "column", "value")] == [
        "2",
        rejected,
        "channel",
        "fax",
    ]
    [check] = [c for c in result.get_asset_check_evaluations() if c.check_name == "policies_suite"]
    assert (check.passed, check.severity.value) == (False, "WARN")
    assert {f"{rejected} (rejected)", "mean (warning)"} < set(check.metadata)


def test_mostly_conditions_and_dates_pick_the_rows_that_they_would_anywhere(
    close, save, monkeypatch
):
    from great_expectations.expectations.row_conditions import Column

    monkeypatch.setattr(expectations, "BATCH_ROWS", 8)  # which must not split a user's column
    day, never = Column("loan_start_date"), {"column": "premium", "max_value": 0}
    cases = {
        "enough": (between("premium", max_value=85, mostly=0.8), []),
        "too_few": (between("premium", max_value=75, mostly=0.8), [8, 9, 10]),
        "women": (between(**never, row_condition=Column("sex") == "F"), [9, 10]),
        "on_a_day": (between(**never, row_condition=day == date(2024, 3, 1)), [3]),
        "both": (between(**never, row_condition=(day < date(2024, 3, 1)) & (Column("channel") == "web")), [2]),
        "pandas": (between(**never, row_condition='partner == "Bank" and line > 10', condition_parser="pandas"), [10]),
        "dates": (between("loan_start_date", min_value=date(2024, 3, 1)), [1, 2]),
        "parameter": (between("premium", max_value={"$PARAMETER": "cap"}), [10]),
        "unique": (("ColumnValuesToBeUnique", {"column": "channel"}), list(range(2, 11))),
        "pair": (("ColumnPairValuesAToBeGreaterThanB", {"column_A": "term_months", "column_B": "premium"}), list(range(3, 11))),
        "blank": (("ColumnValuesToNotBeNull", {"column": "repayment"}), list(range(1, 11))),
    }  # fmt: skip
    given = [(kind, kwargs | named(rule)) for rule, ((kind, kwargs), _) in cases.items()]
    save(close.book, *given, name="policies/strict.json", suite_parameters={"cap": 95})
    check_extracts(close)
    rows = "SELECT list(DISTINCT line - 1 ORDER BY line - 1) FROM rule_failures WHERE rule = $rule"
    assert {rule: close.value(rows, rule=rule) or [] for rule in cases} == {
        rule: failing for rule, (_, failing) in cases.items()
    }


def test_a_value_that_no_row_can_hold_is_reported(close, save):
    from great_expectations.expectations.row_conditions import Column

    def where(condition):
        return between("premium", max_value=100, row_condition=condition)

    save(
        close.book,
        ("ColumnValuesToNotBeInSet", {"column": "policy_id", "value_set": [987654]}),
        where(Column("partner") == "bank"),
        where((Column("premium") > 5) & Column("sex").is_in(["F", "H"])),
        where(Column("term_months") == "24"),
        where((Column("partner") == "Bank") & (Column("channel") == "post") & (Column("line") > 1)),
        ("ColumnValuesToNotBeInSet", {"column": "start_date", "value_set": [date(1999, 1, 1)]}),
    )
    [found] = [f for f in check_extracts(close) if f.rule == "suite_cannot_match"]
    assert found.severity == "warning"
    assert re.findall(r"expectation (\d): (\w+ \w+ \w+)", found.message) == [
        ("1", "policy_id holds text"),
        ("2", "no scheme has"),
        ("3", "sex holds only"),
        ("4", "term_months holds numbers"),
    ]
    assert "987654" not in found.message


def test_critical_blocks_until_book_yaml_says_otherwise_and_rejections_have_their_limit(
    close, save
):
    save(
        close.book,
        between("premium", max_value=95, meta={"rule": "large"}),
        ("TableRowCountToBeBetween", {"min_value": 11, "meta": {"rule": "few"}}),
    )

    def found(**quality):
        settings = close.settings.model_copy(update={"quality": QualitySettings(**quality)})
        findings = check_extracts(replace(close, settings=settings))
        return {f.rule: f.severity for f in findings if f.rule != "incomplete_history"}

    assert found() == {"large": "blocking", "few": "blocking"}
    assert found(severity={"policies": {"large": "rejected", "few": "warning"}}) == {
        "large": "rejected",
        "few": "warning",
        "rejected_share": "blocking",
    }


def suite(kind="expect_column_values_to_not_be_null", meta=None, **kwargs):
    given = {"type": kind, "kwargs": {"column": "premium"} | kwargs, "meta": meta or {}}
    return json.dumps({"name": "own", "expectations": [given]})


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("policies.json", '{"name":\n', "policies.json, line 2, column 1: this is not JSON"),
        ("policies.yaml", "name: own", "this is not JSON"),
        ("policies.json", "[]", "is not an expectation suite"),
        ("policies.json", '{"expectations": []}', "has no expectations"),
        ("policies.json", '{"expectations": [{"expectation_type": "x"}]}', 'needs a "type"'),
        ("policys.json", suite(), 'Did you mean "policies"'),
        ("policies.json", suite(column="premum"), '(?s)no column "premum".*mean "premium"'),
        ("claims.json", suite(), 'claims has no column "premium"'),
        ("policies.json", suite("expect_magic"), "not built into Great Expectations"),
        ("policies.json", suite(mostly=2), "expectation 1: .* is not valid .*mostly"),
        ("policies.json", suite("unexpected_rows_expectation"), "needs a SQL database"),
        ("policies.json", suite(meta={"severity": "high"}), "warning, rejected or blocking"),
        ("policies.json", suite(meta={"rule": "zero_premium"}), "already a rule"),
        (
            "policies.json",
            suite("expect_column_sum_to_be_between", REJECT["meta"], min_value=1),
            "not about single rows",
        ),
    ],
)
def test_a_suite_that_cannot_be_used_stops_the_close(close, name, text, message):
    close.book.expectations_folder.mkdir()
    (close.book.expectations_folder / name).write_text(text)
    with pytest.raises(LossbookError, match=message):
        check_extracts(close)


def test_an_expectation_that_raises_blocks_whatever_its_severity(close, save, capsys):
    save(close.book, between("sex", max_value=5, severity="info"))
    assert main(["check", str(close.book.root)]) == 1
    shown = " ".join(capsys.readouterr().out.split())
    assert "Blocking: policies.check_failed" in shown
    assert "expectation 1, expect_column_values_to_be_between, raised an error: Column" in shown


def test_check_shows_the_rows_and_an_edit_is_a_change_of_inputs(close, save, capsys):
    save(close.book, between("premium", max_value=95))
    before = fingerprint_inputs(close.book, MONTH, close.settings)
    assert main(["check", str(close.book.root)]) == 1
    assert 'policies.csv, line 11, column "premium": "100"' in capsys.readouterr().out
    save(close.book, between("premium", max_value=100))
    assert fingerprint_inputs(close.book, MONTH, close.settings).changes_since(before)


def test_a_rejected_row_leaves_its_cover_as_it_was_and_a_missing_file_is_reported(tmp_path, save):
    closed(write_book(tmp_path, SETTINGS, "2025-08", policies=POLICIES), "2025-08")
    book = write_book(tmp_path, policies=[*POLICIES[:-1], POLICIES[-1] | {"premium": 101}])
    save(book, between("premium", max_value=100, **REJECT))
    save(book, between("amount", min_value=0), name="payments.json")
    with worked(book, "checked_extracts") as close:
        assert close.value("SELECT premium FROM policies WHERE policy_id = 'SECRET10'") == 100
        assert (
            close.value("SELECT extract FROM quality_findings WHERE rule = 'suite_not_run'")
            == "payments"
        )


def test_our_suites_load_in_great_expectations_and_run_as_a_users_own(gx, tmp_path, capsys):
    policies = [*POLICIES, {"policy_id": "young", "birth_date": "2010-01-01", "channel": "web"}]
    book = write_book(tmp_path, SETTINGS | {"quality": {"min_entry_age": 20}}, policies=policies)
    out = tmp_path / "exported"
    command = ["export-suites", str(book.root), "--out", str(out)]
    assert main(command) == 0
    saved = {path.stem: json.loads(path.read_text()) for path in out.iterdir()}
    suites = {name: gx.ExpectationSuite(**given) for name, given in saved.items()}
    assert all(
        len(suites[name].expectations) == len(saved[name]["expectations"]) > 0 for name in saved
    )
    [age] = [e for e in suites["policies_rules"].expectations if e.column == "implausible_age"]
    assert (age.min_value, age.max_value, age.severity.value) == (20, 85, "warning")
    rows = pd.DataFrame(
        {"claim_id": ["C1", None], "scheme_id": "S1", "payment_date": "2025-01-01", "amount": 1}
    )
    batch = expectations.batch_definition().get_batch({"dataframe": rows})
    assert [e.column for e in suites["payments"].expectations if not batch.validate(e).success] == [
        "claim_id"
    ]

    book.expectations_folder.mkdir()
    for name in ("policies.json", "policies_rules.json"):
        shutil.copy(out / name, book.expectations_folder)
    with worked(book, "checked_extracts") as close:
        failed = close.execute(
            "SELECT DISTINCT rule, line FROM rule_failures ORDER BY 1"
        ).fetchall()
    assert failed == [
        ("expect_column_values_to_be_between_implausible_age", 12),
        ("implausible_age", 12),
    ]

    (out / "claims.json").write_text("edited")
    assert main(command) == 1
    assert "may hold your own changes" in capsys.readouterr().err
