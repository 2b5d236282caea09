"""The experience study of a close: actual against expected (A/E) claims and lapses."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from lossbook.actual_expected import (
    Study,
    Window,
    actual_to_expected,
    claims_study,
    exposure_study,
    time_on_claim,
)
from lossbook.actual_expected.exposure import as_lives
from lossbook.assumptions.basis import Basis
from lossbook.assumptions.on_claim import TYPICAL_AGE
from lossbook.close import Close
from lossbook.contracts.arrays import Covers
from lossbook.core.arrays import Bools
from lossbook.core.codes import MONTHLY_COVERS
from lossbook.core.findings import Finding
from lossbook.core.messages import counted
from lossbook.core.timescale import ALWAYS, days, month_of
from lossbook.credibility.factors import MIN_LAPSE_FORCE, lapse_factors, loan_type_factors
from lossbook.credibility.multipliers import LABELS, Panel
from lossbook.projection.threads import in_threads, slices
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.assumptions.basis import standard_inputs
from lossbook.steps.reserves.gaps import with_periods
from lossbook.steps.reserves.reporting import segment_shares

CLAIM_MEASURES = ["exposure_at_risk", "expected_claims", "claims"]
LAPSE_MEASURES = ["policy_years", "expected_lapses", "lapses"]
_SPAN = ["last", "of_claims", "of_lapses"]
_COVERS_TO_A_THREAD = 125_000
#: A partner's years without any claim raise a warning when at least this many were likely.
MIN_MISSING_CLAIMS_TO_WARN = 10


@dataclass
class Experience:
    """A study, with the cells and the standard basis that it was made on."""

    close: Close
    cells: pd.DataFrame
    basis: Basis
    study: Study

    @classmethod
    def stored(cls, close: Close) -> "Experience":
        """The study that `study_experience` wrote."""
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
        """The claims and exposure by scheme, cover and year that credibility is fitted on."""
        typical = self.cells.assign(typical_frequency=self.basis.incidence.by_age[:, TYPICAL_AGE])
        schemes = typical.groupby(LABELS, as_index=False)[["typical_frequency"]].mean()
        mix = self.loan_type_factors.groupby(["scheme_id", "cover"])["mix"].mean()
        schemes = schemes.join(mix, on=["scheme_id", "cover"])
        schemes.loc[schemes["cover"] != "death", "mix"] = 1.0
        years = self.close.settings.credibility.years
        return Panel.of(schemes, self.rows, self.close.valuation_date, years)

    def recent(self, years: int) -> pd.DataFrame:
        """`rows` of the last `years` calendar years, that of the close included."""
        return self.rows[self.rows["year"] > self.close.valuation_date.year - years]

    @cached_property
    def lapse_rows(self) -> pd.DataFrame:
        """`rows` of the years that lapse rates are fitted on."""
        return self.recent(self.close.settings.credibility.lapse_years)

    def lapse_factors(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The lapse factors, by policy year and by scheme.

        A country with no lapse at all keeps the standard rates: its exits are taken to be missing.
        """
        rows = self.lapse_rows
        expected = np.maximum(rows["expected_lapses"], MIN_LAPSE_FORCE * rows["policy_years"])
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
    experience = run_study(close, close)
    close.write("study_by_duration", experience.study.by_duration)
    close.write("study_by_age", experience.study.by_age)
    totals = close.query("experience")
    ratios = actual_to_expected(totals["actual_count"], totals["expected_count"])
    close.write("experience", totals.join(ratios))
    return _override_findings(experience) + _years_without_claims(experience) + _nil_findings(close)


def run_study(close: Close, as_at: Close) -> Experience:
    """The study of the covers of `close`, with the valuation date and the claims of `as_at`.

    `as_at` is `close` itself or, for the back-test, a close rebuilt at an earlier date.
    """
    cells = observed_cells(close)
    basis, claims = _expected_rates(close, cells), as_at.query("study_claims")
    shares = segment_shares(as_at, "share_in_study", cells["segment"].nunique())
    parts = []
    for (last, of_claims, of_lapses), spans in _spans(cells, as_at).groupby(_SPAN):
        own = np.isin(np.arange(len(cells)), spans["cell"])
        first = spans.set_index("cell")["first"].reindex(cells["cell"]).to_numpy()
        window = Window.at(last.date(), cells.assign(observed_from=first), basis)
        # With no month in it, the padding says that all is reported.
        reported = np.pad(shares, ((0, 0), (0, 1)), constant_values=1)
        months_before = month_of(as_at.valuation_date) - month_of(last)
        window = window.with_shares(
            cells["segment"].to_numpy(), reported[:, min(months_before, shares.shape[1]) :]
        )
        known = claims[own[claims["cell"]] & (claims["reported_date"] <= last)]
        unwanted = CLAIM_MEASURES * (not of_claims) + LAPSE_MEASURES * (not of_lapses)
        for part in _study_parts(close, window, own, known, cells):
            part.by_duration[unwanted] = part.by_age[unwanted] = 0.0
            parts.append(part)
    study = Study.total(parts)

    # A snapshot of the policies in force shows no lapse, however many there were.
    lapses = np.bincount(study.by_age["cell"], study.by_age["lapses"], len(cells))
    none_seen = pd.Series(lapses).groupby(cells["partner"]).transform("sum") == 0
    lapses_unobserved = (cells["exits_from"].notna() & none_seen).to_numpy()
    for rows in (study.by_duration, study.by_age):
        rows.loc[lapses_unobserved[rows["cell"]], LAPSE_MEASURES] = 0.0
    return Experience(as_at, cells, basis, study)


def _spans(cells: pd.DataFrame, as_at: Close) -> pd.DataFrame:
    """A row per cell and stretch of days, from `first` to `last`, that counts as experience.

    It counts `of_claims`, `of_lapses` or both. Mass lapses cut the lapses' period in pieces.
    """
    end, day, spans = pd.Timestamp(as_at.valuation_date), pd.Timedelta(days=1), []
    period = ["claims_from", "claims_to", "exits_from", "exits_to", "mass_lapses"]
    filled = cells[period].fillna(
        dict.fromkeys(period[:4:2], pd.Timestamp(ALWAYS)) | dict.fromkeys(period[1::2], end)
    )
    for (claims_from, claims_to, first, last, events), own in filled.groupby(period):
        of_claims, of_lapses, last = (claims_from, min(claims_to, end)), [], min(last, end)
        for month in map(pd.Period, events.split()):
            if first <= month.start_time <= last:
                of_lapses += [(first, month.start_time - day)] * (first < month.start_time)
                first = (month + 1).start_time
        of_lapses.append((first, last))
        for span in sorted({of_claims, *of_lapses}):
            row = dict(
                zip(["first", *_SPAN], (*span, span == of_claims, span in of_lapses), strict=True)
            )
            spans.append(pd.DataFrame({"cell": own.index} | row))
    return pd.concat(spans)


def _study_parts(
    close: Close, window: Window, own: Bools, claims: pd.DataFrame, cells: pd.DataFrame
) -> list[Study]:
    """The exposure and `claims` of the cells `own`, and their time on claim."""
    covers = Portfolio.of(close).for_study(
        own, other_exits_lapse=close.settings.credibility.other_exits_lapse
    )
    parts = []
    for shard in map(as_lives, covers):
        exposure_study(shard.take(slice(0)), window)  # compiled here, not by two threads at once
        batches = (shard.take(rows) for rows in slices(len(shard.cell), _COVERS_TO_A_THREAD))
        parts += in_threads(partial(exposure_study, window=window), batches)
    event_day, end_day = days(claims["event_date"]), days(claims["end_date"])
    claimed = as_lives(Covers.from_frame(claims))
    is_new = claims["is_counted"].to_numpy(bool)
    parts.append(claims_study(claimed.take(is_new), event_day[is_new], window))
    if close.settings.assumptions.exclude_time_on_claim:
        is_monthly = cells["cover"].isin(MONTHLY_COVERS).to_numpy()[claimed.cell]
        parts.append(
            time_on_claim(
                claimed.take(is_monthly), event_day[is_monthly], end_day[is_monthly], window
            )
        )
    return parts


def _expected_rates(close: Close, cells: pd.DataFrame) -> Basis:
    """The standard basis, not reduced for time on claim: a study takes that out of its exposure."""
    inputs = standard_inputs(close)
    settings = inputs.settings.model_copy(update={"exclude_time_on_claim": False})
    return replace(inputs, settings=settings).build(cells)


def observed_cells(close: Close) -> pd.DataFrame:
    """The cells, with the columns of `observed_periods`."""
    return with_periods(Portfolio.of(close).cells, close)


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
        if not any(override.where.matches(cell) for cell in cells)
    ]


def _nil_findings(close: Close) -> list[Finding]:
    if not (count := close.value("SELECT count(*) FROM claims WHERE is_nil AND is_counted")):
        return []
    message = (
        f"{counted(count, 'claim')} for a monthly benefit closed with nothing paid, within the "
        "deferred period or with no end date. Frequencies leave such claims out."
    )
    return [Finding("claims", "nil_claims", message, row_count=count)]


def _years_without_claims(experience: Experience) -> list[Finding]:
    """Warn of such years that still count: if their claims are missing, the projection is low."""
    rows = experience.recent(experience.close.settings.credibility.years)
    rows = rows[(rows["exposure_at_risk"] > 0) | (rows["claims"] > 0)]
    totals = rows.groupby(["partner", "year"], as_index=False)[["claims", "expected_claims"]].sum()
    findings = []
    for partner, years in totals.groupby("partner"):
        empty = years["claims"] == 0
        peers = totals[totals["claims"] > 0] if empty.all() else years[~empty]
        level = min(1, peers["claims"].sum() / max(peers["expected_claims"].sum(), 1e-9))
        # Only the years before the first claim or after the last: a cut history, or a missing file.
        gap = years[empty.cummin() | empty[::-1].cummin()[::-1]]
        if (likely := level * gap["expected_claims"].sum()) >= MIN_MISSING_CLAIMS_TO_WARN:
            first, last = gap["year"].min(), gap["year"].max()
            is_cut = last < years["year"].max()
            key = f"claims_from: {last + 1}-01" if is_cut else f"claims_to: {first - 1}-12"
            message = (
                f"{partner} has no claim in {', '.join(map(str, gap['year']))}, where about "
                f"{likely:,.0f} were likely. If they are missing from the extract, its frequencies "
                f"are too low: supply them, or set experience.periods.{partner}.{key}."
            )
            findings.append(Finding("claims", "claims_gap", message))
    return findings
