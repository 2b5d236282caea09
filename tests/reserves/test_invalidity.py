"""The ordinary French scheme, and the passage from disability to invalidity."""

import pytest

from lossbook.book import Book
from lossbook.settings import load_settings
from lossbook.steps.assumptions.basis import load_basis
from orchestration.cli import main
from tests.books import worked, write_book

CODES = ["DC", "PTIA", "ITT", "IPT", "IPP"]
TABLES = {
    "table": "entry_age,m0,m1,m2\n40,100,50,0\n",
    "to_invalidity": "entry_age,m0,m1\n40,0,10\n",
    "invalidity": "entry_age,y0,y1\n40,100,100\n",
}
FILES = {name: f"tables/{name}.csv" for name in TABLES}
SETTINGS = {
    "extracts": {
        kind: {"values": {"cover": {"IPT": "invalidity"}}}
        for kind in ("schemes", "policies", "claims")
    },
    "assumptions": {
        "basis": "standard",
        "lapse": [0],
        "mortality": {"frequency": 0},
        "covers": {"disability": {"frequency": 0.03}, "partial_invalidity": {"frequency": 0.012}},
    },
    "experience": {"continuance": {"tables": {"disability": FILES}}},
    "reserving": {"ibnr": "none"},
    "new_business": {"years": 0},
    "quality": {"severity": {"claims": {"claim_overlaps_invalidity": "blocking"}}},
}


def french_book(folder, settings):
    """S1 has the five covers, and S2 only disability. Each pays 600, until the end of 2026."""
    schemes = [{"cover": code, "deferred_days": 30 * (code == "ITT")} for code in CODES]
    schemes[1]["max_age"] = 65
    schemes.append({"scheme_id": "S2", "cover": "ITT", "deferred_days": 30})
    policies = [
        {"scheme_id": s.get("scheme_id", "S1"), "cover": s["cover"], "benefit_amount": 600}
        for s in schemes
    ]
    claim = {"scheme_id": "S1", "status": "open", "paid": 0}
    claims = [
        claim | {"cover": "ITT", "event_date": "2025-06-03"},
        claim | {"claim_id": "C2", "cover": "IPP", "event_date": "2025-09-01"},
    ]
    return write_book(folder, settings, schemes=schemes, policies=policies, claims=claims)


@pytest.fixture(scope="module")
def close(tmp_path_factory):
    book = french_book(tmp_path_factory.mktemp("french"), SETTINGS)
    (book.root / "tables").mkdir()
    for name, text in TABLES.items():
        (book.root / "tables" / f"{name}.csv").write_text(text, encoding="utf-8")
    with worked(book, "performance") as close:
        yield close


def test_the_passage_is_held_by_the_invalidity_cover_or_else_by_disability(close):
    rows = close.read("assumptions").set_index(["scheme_id", "cover"])
    # Of the 50 who outlast 30 days, all leave within a month, and 10 are then invalid for a year.
    months = rows["chosen_claim_months"]
    assert months["S1", "disability"] == pytest.approx(0.5, abs=0.02)
    assert months["S1", "invalidity"] == pytest.approx(12)
    assert months["S2", "disability"] == pytest.approx(0.5 + 0.2 * 13, abs=0.02)
    invalidity = rows.loc["S1", "invalidity"]
    assert invalidity["standard_frequency"] == pytest.approx(0.03 * 10 / 50)
    assert invalidity["standard_source"] == "passages from disability"
    cell = close.value("SELECT cell FROM cells WHERE cover = 'invalidity'")
    assert load_basis(close).incidence.by_age[cell, 45] == pytest.approx(0.006)


def test_invalidity_is_paid_to_the_covers_end_and_stops_the_disability_claim(close):
    reserves = dict(
        close.execute(
            "SELECT cover, estimated_reserve FROM reserves WHERE scheme_id = 'S1'"
        ).fetchall()
    )
    assert reserves["disability"] == pytest.approx((90 - 30) * 20)
    assert reserves["partial_invalidity"] == pytest.approx((122 + 365) * 20, rel=1e-6)
    projected = close.value(
        "SELECT sum(claims_incurred) FROM performance "
        "WHERE cover = 'partial_invalidity' AND basis <> 'actual'"
    )
    assert projected == pytest.approx(0.001 * 600 * sum(range(1, 16)))
    found = close.read("quality_findings").set_index("rule")
    assert found["severity"]["claim_overlaps_invalidity"] == "blocking"
    assert "1 cover of S1" in found["message"]["partial_invalidity_in_full"]


def test_ipt_beside_ptia_blocks_with_the_mapping_that_init_proposes(tmp_path):
    book = french_book(tmp_path, None)
    with worked(book, "checked_extracts") as close:
        message = close.value("SELECT message FROM quality_findings WHERE severity = 'blocking'")
    assert "values: {cover: {IPT: invalidity}}" in message
    assert main(["init", str(tmp_path)]) == 0
    extracts = load_settings(book).extracts
    for kind in (extracts.schemes, extracts.policies, extracts.claims):
        assert kind.values == {"cover": {"IPT": "invalidity"}}


def test_ipt_alone_in_its_scheme_stays_a_lump_sum(tmp_path):
    write_book(tmp_path, schemes=[{"cover": "IPT"}, {"scheme_id": "S2", "cover": "PTIA"}])
    assert main(["init", str(tmp_path)]) == 0
    assert not load_settings(Book(tmp_path)).extracts.schemes.values
