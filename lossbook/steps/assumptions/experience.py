"""The experience study of a close."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lossbook.actual_expected import (
    Lives,
    Study,
    Window,
    actual_to_expected,
    claims_study,
    exposure_study,
    time_on_claim,
)
from lossbook.assumptions.basis import Basis
from lossbook.assumptions.on_claim import TYPICAL_AGE
from lossbook.close import Close
from lossbook.contracts.arrays import Covers
from lossbook.core.codes import MONTHLY_COVERS
from lossbook.core.findings import Finding
from lossbook.core.messages import counted
from lossbook.core.timescale import days
from lossbook.credibility.factors import LEAST_LAPSE_FORCE, lapse_factors, loan_type_factors
from lossbook.credibility.multipliers import LABELS, Panel
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.assumptions.basis import standard_inputs

LAPSE_MEASURES = ["policy_years", "expected_lapses"]
#: A partner's years without any claim are suspect when this many were likely.
TELLING_GAP = 10


@dataclass
class Experience:
    """A study, with the cells and the standard basis that it was made on."""

    close: Close
    cells: pd.DataFrame
    basis: Basis
    study: Study

    @classmethod
    def stored(cls, close: Close) -> "Experience":
        cells = observed_cells(close)
        study = Study(close.read("study_by_duration"), close.read("study_by_age"))
        return cls(close, cells, _expected_rates(close, cells), study)

    @cached_property
    def rows(self) -> pd.DataFrame:
        """`study.by_duration`, with each cell's labels."""
        labels = self.cells[[*LABELS, "loan_type"]].iloc[self.study.by_duration["cell"]]
        return self.study.by_duration.join(labels.reset_index(drop=True))

    @cached_property
    def panel(self) -> Panel:
        typical = self.cells.assign(typical_frequency=self.basis.incidence.by_age[:, TYPICAL_AGE])
        schemes = typical.groupby(LABELS, as_index=False)[["typical_frequency"]].mean()
        mix = self.loan_type_factors.groupby(["scheme_id", "cover"])["mix"].mean()
        schemes = schemes.join(mix, on=["scheme_id", "cover"])
        schemes.loc[schemes["cover"] != "death", "mix"] = 1.0
        years = self.close.settings.credibility.years
        return Panel.of(schemes, self.rows, self.close.valuation_date, years)

    def recent(self, years: int) -> pd.DataFrame:
        return self.rows[self.rows["year"] > self.close.valuation_date.year - years]

    @cached_property
    def lapse_rows(self) -> pd.DataFrame:
        """The years that lapse rates are fitted on."""
        return self.recent(self.close.settings.credibility.lapse_years)

    def lapse_factors(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """A country in which nobody ever lapses keeps the standard rates: its exits are missing."""
        rows = self.lapse_rows
        expected = np.maximum(rows["expected_lapses"], LEAST_LAPSE_FORCE * rows["policy_years"])
        has_lapses = rows.groupby("country")["lapses"].transform("sum") > 0
        return lapse_factors(rows.assign(expected=expected)[has_lapses])

    def mean_ages(self) -> pd.Series:
        """The insured's mean age by scheme_id, weighted by exposure."""
        rows = self.study.by_age
        scheme = self.cells["scheme_id"].iloc[rows["cell"]].to_numpy()
        years = rows["exposure_at_risk"].groupby(scheme).sum()
        ages = (rows["age"] * rows["exposure_at_risk"]).groupby(scheme).sum() / years
        return ages[years > 0].round().rename_axis("scheme_id")

    @cached_property
    def loan_type_factors(self) -> pd.DataFrame:
        key = ["country", "scheme_id", "cover", "loan_type"]
        recent = self.recent(self.close.settings.credibility.years)
        totals = recent.groupby(key, as_index=False)[["claims", "expected_claims"]].sum()
        return loan_type_factors(self.cells[key].drop_duplicates().merge(totals, "left").fillna(0))


def study_experience(close: Close) -> list[Finding]:
    """Write `study_by_duration`, `study_by_age` and the `experience` mart."""
    experience = observe(close, close, close.read("reporting_pattern"))
    close.write("study_by_duration", experience.study.by_duration)
    close.write("study_by_age", experience.study.by_age)
    totals = close.query("experience")
    ratios = actual_to_expected(totals["actual_count"], totals["expected_count"])
    close.write("experience", totals.join(ratios))
    return _override_findings(experience) + _gap_findings(experience) + _nil_findings(close)


def observe(close: Close, known: Close, reporting: pd.DataFrame) -> Experience:
    """Study the covers of `close` up to the date of `known`, with the claims that it holds."""
    cells = observed_cells(close)
    basis = _expected_rates(close, cells)
    window = Window.at(known.valuation_date, cells, basis, reporting)
    started = Portfolio(close, known.month).started(
        other_exits_lapse=close.settings.credibility.other_exits_lapse
    )
    parts = [exposure_study(Lives.of(covers), window) for covers in started]

    claims = known.query("study_claims")
    event_day, end_day = days(claims["event_date"]), days(claims["end_date"])
    claimed = Lives.of(Covers.from_frame(claims))
    parts.append(claims_study(claimed, event_day, window))
    if close.settings.assumptions.exclude_time_on_claim:
        lasts = cells["cover"].isin(MONTHLY_COVERS).to_numpy()[claimed.cell]
        parts.append(time_on_claim(claimed.take(lasts), event_day[lasts], end_day[lasts], window))
    study = Study.total(parts)

    # A snapshot of the policies in force shows no lapse, however many there were.
    lapses = np.bincount(study.by_age["cell"], study.by_age["lapses"], len(cells))
    none_seen = pd.Series(lapses).groupby(cells["partner"]).transform("sum") == 0
    blind = (cells["observed_from"].notna() & none_seen).to_numpy()
    for rows in (study.by_duration, study.by_age):
        rows.loc[blind[rows["cell"]], LAPSE_MEASURES] = 0.0
    return Experience(known, cells, basis, study)


def _expected_rates(close: Close, cells: pd.DataFrame) -> Basis:
    """The standard rates. A study takes time on claim out of its exposure, and not out of them."""
    inputs = standard_inputs(close)
    settings = inputs.settings.model_copy(update={"exclude_time_on_claim": False})
    return replace(inputs, settings=settings).build(cells)


def observed_cells(close: Close) -> pd.DataFrame:
    return close.execute(
        "SELECT cells.*, from_date AS observed_from FROM cells "
        "LEFT JOIN observed_from USING (scheme_id) ORDER BY cell"
    ).df()


def _override_findings(experience: Experience) -> list[Finding]:
    """Overrides that match nothing are most likely misspelt."""
    cells = experience.cells.to_dict("records")
    return [
        Finding(
            "assumptions",
            "override_unused",
            f"assumptions.overrides, number {number}, matches no cover: "
            f"{override.where.model_dump(exclude_none=True)}. Check its spelling.",
        )
        for number, override in enumerate(experience.close.settings.assumptions.overrides, 1)
        if not any(override.where.holds(cell) for cell in cells)
    ]


def _nil_findings(close: Close) -> list[Finding]:
    if not (count := close.value("SELECT count(*) FROM claims WHERE is_nil")):
        return []
    message = (
        f"{counted(count, 'claim')} for a monthly benefit closed with nothing paid, within the "
        "deferred period or with no end date. Frequencies leave such claims out."
    )
    return [Finding("claims", "nil_claims", message, row_count=count)]


def _gap_findings(experience: Experience) -> list[Finding]:
    """Claims missing from an extract would pass for good experience, and lower the projection."""
    rows = experience.recent(experience.close.settings.credibility.years)
    totals = rows.groupby(["partner", "year"], as_index=False)[["claims", "expected_claims"]].sum()
    findings = []
    for partner, years in totals.groupby("partner"):
        empty = years["claims"] == 0
        peers = totals[totals["claims"] > 0] if empty.all() else years[~empty]
        level = min(1, peers["claims"].sum() / max(peers["expected_claims"].sum(), 1e-9))
        # Only the years before the first claim or after the last: a cut history, or a missing file.
        gap = years[empty.cummin() | empty[::-1].cummin()[::-1]]
        if (likely := level * gap["expected_claims"].sum()) >= TELLING_GAP:
            message = (
                f"{partner} has no claim in {', '.join(map(str, gap['year']))}, where about "
                f"{likely:,.0f} were likely. If they are missing from the extract, its frequencies "
                "are too low: supply them, or shorten credibility.years."
            )
            findings.append(Finding("claims", "claims_gap", message))
    return findings
