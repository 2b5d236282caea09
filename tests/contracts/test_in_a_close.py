"""Contract terms from the extracts to `performance`, worked by hand."""

import pytest

from lossbook.core.errors import LossbookError
from lossbook.settings.scenarios import Shock
from lossbook.steps.projection.explain import explain
from lossbook.steps.projection.scenarios import Scenarios
from tests.books import MONTH, keep_as_finished, materialise, rules_found, worked, write_book

AUGUST = "2025-08"
SETTINGS = {
    "assumptions": {
        "basis": "standard",
        "lapse": [0],
        "mortality": {"frequency": 0.1},
        "covers": {"permanent_disability": {"frequency": 0.12}},
    },
    "reserving": {"ibnr": "none"},
    "new_business": {"years": 0},
    "quality": {"history": {"Bank": "complete"}},
    "premiums": {"current": True},
}
PTIA = {"cover": "permanent_disability"}
INVALIDITY = {"cover": "invalidity"}
BY_AGE = {"premium_basis": "attained_age", "premium_table": "tables/tariff.csv"}
SCHEMES = [
    *({"scheme_id": name, "claim_ends": "policy"} for name in ("joint", "halves", "healthy")),
    {"scheme_id": "declined"},
    {"scheme_id": "declined", **PTIA, "claim_ends": "insured"},
    {"scheme_id": "accelerated"},
    {"scheme_id": "accelerated", **PTIA, "claim_ends": "insured"},
    {"scheme_id": "aged", **BY_AGE},
    {"scheme_id": "shared", **BY_AGE, "premium_share": 0.5},
    {"scheme_id": "shared", **PTIA, "premium_share": 0.5},
    {"scheme_id": "invalid"},
    {"scheme_id": "invalid", **INVALIDITY, "claim_ends": "cover"},
    {"scheme_id": "renewed", "claim_ends": "policy"},
    {"scheme_id": "early", "clawback_months": 12, "commission_rate": 0.5},
]


def deliver(folder, month):
    """Each policy pays 10 a month from January for 10,000, unless it says otherwise."""
    is_later = month == MONTH

    def of(name, *changes):
        return [{"scheme_id": name, "policy_id": name} | change for change in changes]

    def couple(name, **shared):
        return of(name, *({"insured_id": f"{name}-{who}", **shared} for who in "AB"))

    early = {"premium": 20, "valid_from": "2025-04-01", "exit_date": "2025-09-15" * is_later}
    policies = [
        *(*couple("joint"), *couple("halves", insured_share=0.5), *couple("healthy")),
        *(*of("declined", {}, PTIA), *of("accelerated", {}, PTIA)),
        # Aged 43 at the start. The lender sends the instalment of the day, which rises in
        # September.
        *of(
            "aged",
            {"start_date": "2023-09-01", "term_months": 48, "premium": 30 if is_later else 25},
        ),
        # 20 at issue, of which half follows the age: 10 + 12.50, and then 10 + 15.
        *of(
            "shared",
            {
                "cover": "",
                "start_date": "2023-09-01",
                "term_months": 48,
                "premium": 25 if is_later else 22.5,
            },
        ),
        *of("invalid", {}, INVALIDITY | {"benefit_amount": 900}),
        *of("renewed", {"term_months": 7}, {"start_date": "2025-08-01"}),
        *of("early", early | {"premium": 10, "valid_from": ""}, early),
    ]
    claims = [
        *of("renewed", {"claim_id": "renewed"}),
        *of("invalid", {"claim_id": "dies"}),
        *of("invalid", INVALIDITY | {"claim_id": "invalid", "event_date": "2025-05-01", "paid": 0}),
        *(
            {"claim_id": name, "insured_id": f"{name}-A"} | of(name, {})[0]
            for name in ("joint", "halves")
        ),
        *of(
            "declined",
            PTIA | {"paid": 0, "reserve": 0, "status": "declined" if is_later else "open"},
        ),
    ]
    book = write_book(folder, SETTINGS, month, schemes=SCHEMES, policies=policies, claims=claims)
    (book.root / "tables").mkdir(exist_ok=True)
    (book.root / "tables" / "tariff.csv").write_text("age,rate\n43,0.002\n44,0.0025\n45,0.003\n")
    return book


@pytest.fixture(scope="module")
def closes(tmp_path_factory):
    """August's `performance`, and September's close."""
    folder = tmp_path_factory.mktemp("contracts")
    with worked(deliver(folder, AUGUST), "performance", AUGUST) as close:
        keep_as_finished(close)
        august = close.read("performance")
    with worked(deliver(folder, MONTH), "bridge") as close:
        materialise(close, "movements")
        yield august, close


def total(performance, scheme, basis, measure, cover=None):
    rows = performance[(performance["scheme_id"] == scheme) & (performance["basis"] == basis)]
    return (rows[rows["cover"] == cover] if cover else rows)[measure].sum()


@pytest.mark.parametrize(
    ("scheme", "basis", "measure", "expected"),
    [
        ("joint", "actual", "written_premium", 2 * 60),  # A's death in June ends both covers
        ("joint", "run_off", "claims_incurred", 0),
        ("halves", "actual", "written_premium", 60 + 90),  # it repays half the loan, so B stays
        # One claim at most, on the first death in the 15 months left.
        ("healthy", "run_off", "claim_count", 1 - 0.9 ** (2 * 15 / 12)),
        ("declined", "actual", "written_premium", 2 * 90),
        ("aged", "actual", "written_premium", 12 * 20 + 12 * 25 + 30),
        ("shared", "actual", "written_premium", 12 * 20 + 12 * 22.5 + 25),
        ("invalid", "actual", "claims_incurred", 10_000 + 41 / 30 * 900),  # until the death
        ("early", "actual", "clawback_premium", 3 * 10 + 6 * 20 - 10),
    ],
)
def test_the_figures_are_those_worked_by_hand(closes, scheme, basis, measure, expected):
    found = total(closes[1].read("performance"), scheme, basis, measure)
    assert found == pytest.approx(expected, abs=1e-6)


def test_the_covers_that_a_claim_ended_come_back_when_it_is_declined(closes):
    assert total(closes[0], "declined", "actual", "written_premium") == 2 * 60
    assert {"reinstated_policy", "age_outside_tariff", "cover_after_ending_claim"} <= rules_found(
        closes[1]
    )
    changed = closes[1].execute("FROM movement_details WHERE rule = 'changed_premium'").df()
    assert "aged" not in set(changed["scheme_id"])


def test_a_claim_that_ends_the_persons_covers_thins_them_in_a_scenario_too(closes):
    def deaths(yearly):
        """Over 15 months, each of which a cover leaves by death or else by disability."""
        q, ended = 1 - 0.9 ** (1 / 12), yearly / 12
        return sum(((1 - q) * (1 - ended)) ** t * q * (1 - ended / 2) for t in range(15))

    close = closes[1]
    found = total(close.read("performance"), "accelerated", "run_off", "claim_count", "death")
    assert found == pytest.approx(deaths(0.12))
    flows = Scenarios(close).flows([Shock(incidence=1, **PTIA)])["run_off"]
    flows = flows.merge(close.read("segments")).assign(basis="run_off")
    assert total(flows, "accelerated", "run_off", "claim_count", "death") == pytest.approx(
        deaths(0.24)
    )
    death, _ = explain(close, "accelerated")
    assert death.run_off["ended_rate"].tolist() == pytest.approx([0.01] * 15)


def test_a_pending_death_that_leaves_a_file_of_open_claims_is_not_taken_as_paid(tmp_path):
    extracts = {"schemes": [{"claim_ends": "policy"}], "policies": [{}, {"policy_id": "P2"}]}
    settings, other = {"deliveries": {"Bank": "in_force"}}, {"claim_id": "C2", "policy_id": "P2"}
    book = write_book(
        tmp_path, settings, AUGUST, claims=[{"status": "pending", "paid": 0}], **extracts
    )
    with worked(book, "reserves", AUGUST) as close:
        keep_as_finished(close)
    with worked(write_book(tmp_path, claims=[other], **extracts), "checked_extracts") as close:
        assert "pending_claim_gone" in rules_found(close)
        exits = close.execute("SELECT exit_reason FROM policies ORDER BY policy_id").fetchall()
    assert exits == [(None,), ("death",)]


def test_a_tariff_that_cannot_be_read_is_named_with_its_row(tmp_path):
    book = write_book(tmp_path, schemes=[BY_AGE])
    message = (
        'schemes.csv, line 2, column "premium_table": The rate table tables/tariff.csv does not'
    )
    with pytest.raises(LossbookError, match=message), worked(book, "checked_extracts"):
        pass
