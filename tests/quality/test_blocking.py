"""What stops a close, and how book.yaml changes it."""

from dataclasses import replace

import pytest

from lossbook.core.errors import LossbookError
from lossbook.settings.quality import QualitySettings
from orchestration.defs.runs import run_close
from quality import expectations
from quality.checks import check_extracts
from quality.rules import RULES
from quality.rules.rule import QualityRule
from tests.books import MONTH, worked, write_book

# Nine instalments of 10 SEK, against 810 and 900 in single premiums: 5% of 1,800.
SINGLE = {"premium_type": "single", "exit_date": "2025-08-01"}
POLICIES = [
    {"policy_id": "bad", "loan_rate": 4},
    SINGLE | {"policy_id": "young", "premium": 810, "birth_date": "2010-01-01"},
    SINGLE | {"premium": 900},
    SINGLE | {"premium": 900},
]


@pytest.fixture(scope="module")
def close(tmp_path_factory):
    folder = tmp_path_factory.mktemp("blocking")
    book = write_book(
        folder, {"fx": {"SEK": 0.5}}, schemes=[{"currency": "SEK"}], policies=POLICIES
    )
    with worked(book, "extracts") as close:
        yield close


def found(close, **quality):
    settings = close.settings.model_copy(update={"quality": QualitySettings(**quality)})
    findings = check_extracts(replace(close, settings=settings))
    return {f.rule: (f.severity, f.amount) for f in findings}


def test_findings_are_priced_and_five_percent_may_be_rejected(close, monkeypatch):
    monkeypatch.setattr(expectations, "BATCH_ROWS", 1)  # a flag's true is in a second batch
    assert found(close) == {
        "duplicate_row": ("rejected", 450),
        "rate_as_percentage": ("rejected", 45),
        "implausible_age": ("warning", 405),
    }


def test_rejections_above_the_share_block(close):
    assert found(close, max_rejected_share="4.9%")["rejected_share"][0] == "blocking"
    message = close.value("SELECT message FROM quality_findings WHERE severity = 'blocking'")
    assert "5.0% against 4.9%" in message
    assert 'policies.csv, line 2, column "loan_rate"' in message


def test_book_yaml_changes_what_a_rule_does(close):
    changes = {"rate_as_percentage": "warning", "duplicate_row": "blocking"}
    changes |= {"implausible_age": "rejected"}
    outcome = found(close, severity={"policies": changes})
    assert {rule: outcome[rule][0] for rule in changes} == changes
    kept = close.execute("SELECT policy_id FROM policies ORDER BY 1").fetchall()
    assert kept == [("P1",), ("bad",)]


def test_book_yaml_moves_a_limit_and_states_a_partners_history(close):
    outcome = found(close, min_entry_age=15, history={"Bank": "in_force_only"})
    assert "implausible_age" not in outcome
    assert "incomplete_history" in outcome


def test_a_check_that_errors_blocks_without_quoting_the_row(close, monkeypatch):
    rule = replace(RULES["policies"]["zero_premium"], tests={"premium": "policy_id::INTEGER > 0"})
    monkeypatch.setitem(RULES["policies"], "zero_premium", rule)
    assert found(close) == {"check_failed": ("blocking", None)}
    assert "'bad'" in close.value("FROM check_errors")
    assert "'bad'" not in close.value("SELECT message FROM quality_findings")


def test_an_expectation_that_errors_blocks(close, monkeypatch):
    text = property(lambda rule: "'x'" if rule.limits else "false")
    monkeypatch.setattr(QualityRule, "observed", text)
    assert found(close) == {"check_failed": ("blocking", None)}


def test_premiums_that_cannot_be_read_still_count_towards_the_share(tmp_path):
    policies = [{"policy_id": i, "premium": "" if i < 2 else 10} for i in range(20)]
    claims = [{"policy_id": 0, "status": "closed"}]
    with worked(
        write_book(tmp_path, policies=policies, claims=claims), "checked_extracts"
    ) as close:
        shares = close.read("row_accounting").set_index("extract")["rejected_share"]
        findings = close.execute(
            "SELECT extract, severity FROM quality_findings WHERE rule = 'rejected_share'"
        ).fetchall()
    assert (shares["policies"], shares["claims"]) == pytest.approx((0.1, 1))
    assert findings == [("policies", "blocking"), ("claims", "warning")]


def test_an_empty_policy_extract_stops_the_job_and_publishes_nothing(tmp_path):
    book = write_book(tmp_path, policies=[])
    with pytest.raises(LossbookError, match="The policies extract has no rows"):
        run_close(book, MONTH)
    assert not book.marts_file.exists()
    assert book.finished_months() == []


def test_warnings_fail_their_asset_check_without_stopping_the_job(tmp_path):
    result = run_close(write_book(tmp_path), MONTH, until="movements")
    checks = {c.check_name: c for c in result.get_asset_check_evaluations()}
    assert result.success
    assert [name for name, check in checks.items() if not check.passed] == ["policies_suite"]
    assert list(checks["policies_suite"].metadata) == ["incomplete_history (warning)"]
