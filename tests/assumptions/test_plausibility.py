"""Assumptions with a slip of unit are named, and usual ones are not."""

from pathlib import Path

import pytest
import yaml

from lossbook.assumptions.defaults import DEFAULTS
from lossbook.assumptions.plausibility import implausible_assumptions
from lossbook.assumptions.usual_ranges import USUAL
from lossbook.settings import Settings
from lossbook.settings.loading import load_yaml
from lossbook.settings.scenarios import SHIPPED
from lossbook.settings.tender import Tender
from lossbook.steps.extracts.rate_tables import rate_tables
from lossbook.steps.pricing import price_file
from orchestration.cli import main
from tests.books import worked, write_book

EXAMPLE = Path(__file__).parents[2] / "examples" / "tender.yaml"


def warnings_on(settings, folder):
    return [f.message for f in implausible_assumptions(settings, rate_tables(folder))]


def nested(key, value):
    for name in reversed(key.split(".")):
        value = [value] if name == "0" else {name: value}
    return value


@pytest.mark.quick
@pytest.mark.parametrize(
    ("key", "value", "said"),
    [
        ("assumptions.covers.disability.frequency", 0.5, "0.5 (50%), and is seldom over 30%"),
        ("assumptions.covers.unemployment.frequency", "0.025%", "leave out the % sign"),
        ("assumptions.covers.disability.by_age", {30: 0.01, 70: 4}, "4 (400%) at age 70"),
        ("assumptions.covers.unemployment.claim_months", 180, "Check that it is in months"),
        ("assumptions.covers.accidental_death.share_of", {"death": 8}, "If you mean 8%"),
        ("assumptions.covers.critical_illness.diseases.stroke.frequency", 0.1, "mean 0.1%"),
        ("assumptions.mortality.table", "percent.csv", "0.2 (20%) at age 40 in percent.csv"),
        ("assumptions.mortality.usage", {"M": 0.8, "F": 70}, "If you mean 70%"),
        ("assumptions.mortality.loading", 10, "If you mean 10%"),
        ("assumptions.lapse", [0.1, 0.8], "0.8 (80%)"),
        ("new_business.growth", {"Finauto": 2}, "If you mean 2%"),
        ("accounts.discount", {1: -0.3, 10: 0.02}, "-0.3 (-30%), and is seldom under -3%"),
        ("accounts.expenses.share_of_claims", 1, "If you mean 1%"),
        ("scenarios.mine.0.premium", 5, "If you mean 5%"),
        ("studies.value.capital.of_reserves", 4, "If you mean 4%"),
    ],
)
def test_a_slip_of_unit_is_named_with_its_key_value_and_remedy(tmp_path, key, value, said):
    (tmp_path / "percent.csv").write_text("age,rate\n40,0.2\n50,0.5\n")
    [warning] = warnings_on(Settings.model_validate(nested(key, value)), tmp_path)
    assert f"{key} is " in warning
    assert said in warning


@pytest.mark.quick
def test_overrides_and_forced_frequencies_are_judged_by_their_cover(tmp_path):
    text = """
    assumptions: {overrides: [{where: {country: IT}, mortality: {frequency: 0.1}}]}
    credibility: {force: [{cover: disability, frequency: 0.1}, {cover: death, frequency: 0.1}]}
    """
    found = warnings_on(Settings.model_validate(yaml.safe_load(text)), tmp_path)
    assert [warning.split()[2] for warning in found] == [
        "assumptions.overrides.0.mortality.frequency",
        "credibility.force.1.frequency",
    ]


@pytest.mark.quick
def test_what_is_shipped_and_rates_of_nil_are_plausible(tmp_path):
    nil = Settings(assumptions={"lapse": 0, "mortality": {"frequency": 0}})
    for settings in (DEFAULTS, *SHIPPED.values(), load_yaml(EXAMPLE, Tender), nil):
        assert warnings_on(settings, tmp_path) == []


@pytest.mark.quick
def test_every_range_belongs_to_a_setting():
    assert all(keys.keys() <= section.model_fields.keys() for section, keys in USUAL.items())


def test_a_quote_names_the_implausible_assumptions_of_its_tender(tmp_path):
    (tmp_path / "tender.yaml").write_text("""
    covers: [death]
    portfolio: {entry_age: 40, amount: 5000, term_months: 12, loan_rate: 0.5, synthetic_lives: 1000}
    assumptions: {mortality: {frequency: 0.2}}
    """)
    notes = price_file(tmp_path / "tender.yaml").notes
    assert "assumptions.mortality.frequency is 0.2 (20%)" in notes[0]
    assert "portfolio.loan_rate is 0.5 (50%)" in notes[1]


def test_check_shows_the_warning_and_the_close_goes_on_with_it(tmp_path, capsys):
    settings = nested("assumptions.covers.unemployment.frequency", 2.5)
    book = write_book(tmp_path, settings | nested("operations.schedule", "0 6 32 * *"))
    said = "assumptions.covers.unemployment.frequency is 2.5 (250%)"
    assert main(["check", str(book.root)]) == 0
    shown = capsys.readouterr().out
    assert said in shown
    assert "If you mean 2.5%, write it with the % sign." in shown
    assert 'operations.schedule: "0 6 32 * *" is not a cron line' in shown
    with worked(book, "experience") as close:
        found = close.read("quality_findings").set_index("rule")
    assert said in found["message"]["implausible_assumption"]
