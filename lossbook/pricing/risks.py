"""The expected flows of a tender's portfolio: its lives grouped into model points, projected."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from lossbook.assumptions.basis import Basis, stacked
from lossbook.core.arrays import Floats, Ints
from lossbook.core.codes import Cover
from lossbook.pricing.covers import ALONE
from lossbook.pricing.flows import YearlyFlows, take_cells, yearly_flows
from lossbook.pricing.keys import TenderError
from lossbook.pricing.portfolio import SyntheticPortfolio
from lossbook.settings.tender import PremiumForm, Tender
from lossbook.settings.tender_portfolio import Category

#: Gives the assumptions for a frame of cells: `standard_basis`, or a close's `load_basis`.
BasisOf = Callable[[pd.DataFrame], Basis]

#: The sexes and smoker statuses that assumptions distinguish. The last, with both unknown, is the
#: reference life.
_SEX_AND_SMOKER = [(sex, smoker) for sex in "FMU" for smoker in ("no", "yes", "unknown")]
_REFERENCE = len(_SEX_AND_SMOKER) - 1


class PortfolioRisks:
    """A portfolio's model points and their projected flows, on the true loadings.

    A class (rating class) is one category of each criterion. A point (model point) is a class, an
    entry age and a term.
    """

    def __init__(self, tender: Tender, portfolio: SyntheticPortfolio, basis_of: BasisOf) -> None:
        self.tender, self.criteria = tender, portfolio.criteria
        lives = portfolio.lives
        self.classes = pd.MultiIndex.from_product(
            [list(categories) for categories in self.criteria.values()], names=list(self.criteria)
        ).to_frame(index=False)
        cell = np.ravel_multi_index(
            [lives[name].cat.codes for name in self.criteria],
            list(map(len, self.criteria.values())),
        )
        loans = lives.drop(columns=list(self.criteria)).assign(cell=cell)
        loans["insured"] = loans["amount"] * loans["insured_share"]
        grouped = loans.groupby(["cell", "entry_age", "term_months"])
        #: A row per point: cell (its class), entry_age, term_months, lives and insured.
        self.points = grouped["insured"].agg(lives="size", insured="sum").reset_index()
        self.loans = loans.assign(
            point=grouped.ngroup(), co_borrower_cell=self._co_borrowers()[cell]
        )

        #: The entry ages and terms that have a rate: the portfolio's and the grid's.
        ages = [*(tender.grid.ages or ()), lives["entry_age"].min(), lives["entry_age"].max()]
        self.ages = np.arange(min(ages), max(ages) + 1)
        self.terms = np.union1d(lives["term_months"], tender.grid.term_months).astype(np.int64)

        cells = _cells(tender)
        basis = basis_of(cells)
        #: By cover, the assumptions for each of `_SEX_AND_SMOKER`.
        self.bases = {
            cover: take_cells(basis, np.flatnonzero(cells["cover"] == cover))
            for cover in tender.covers
        }
        self._refuse_smoking_counted_twice()
        #: The calendar year of the first sales.
        self.year = tender.year or basis.year
        years_on = self.year - basis.year + np.arange(tender.sales.years + self.terms[-1] // 12)
        #: Whether later years' sales meet other rates than the first year's.
        self.moves_by_year = any(
            np.ptp(rates.calendar_factors(years_on), axis=1).any()
            for rates in (basis.mortality, basis.incidence)
        )
        self._flows: dict[tuple[Cover, str, int], YearlyFlows] = {}
        self._reference_flows: dict[tuple[Cover, str], YearlyFlows] = {}

    def by_class(self, loading: Callable[[str, str, Category], float]) -> Floats:
        """Each class's factor, given a loading for each criterion, label and category."""
        factors = np.ones(len(self.classes))
        for name, categories in self.criteria.items():
            by_label = {label: 1 + loading(name, label, c) for label, c in categories.items()}
            factors *= self.classes[name].map(by_label).to_numpy(float)
        return factors

    def true_factors(self, cover: Cover) -> Floats:
        """Each class's true risk on `cover`, as a multiple of the assumptions."""
        factors = self.by_class(lambda _name, _label, category: category.true_loading.get(cover, 0))
        if self.tender.assumptions_describe == "average":
            return factors / np.average(
                factors[self.points["cell"]], weights=self.points["insured"]
            )
        return factors

    def reference_basis(self, cover: Cover) -> Basis:
        return take_cells(self.bases[cover], np.array([_REFERENCE]))

    def flows(self, cover: Cover, premium: PremiumForm, years_later: int = 0) -> YearlyFlows:
        """By point, at a rate of 1: the flows of the first year's sales, or of a later year's."""
        key = (cover, premium.model_dump_json(exclude={"age_bands"}), years_later)
        if key not in self._flows:
            self._flows[key] = self.project(cover, premium, years_later)
        return self._flows[key]

    def reference_flows(self, cover: Cover, premium: PremiumForm) -> YearlyFlows:
        """The same for the reference life, who borrows alone: by age, then term."""
        key = (cover, premium.model_dump_json(exclude={"age_bands"}))
        if key not in self._reference_flows:
            loans = self._reference_loans()
            self._reference_flows[key] = self._project(loans, self.reference_basis, cover, premium)
        return self._reference_flows[key]

    def project(
        self,
        cover: Cover,
        premium: PremiumForm,
        years_later: int,
        rates_by_year: Floats | None = None,
    ) -> YearlyFlows:
        """The portfolio's flows by point, projected anew: see `yearly_flows`."""
        return self._project(
            self.loans, self._class_basis, cover, premium, years_later, rates_by_year
        )

    def _project(
        self,
        loans: pd.DataFrame,
        basis_of: Callable[[Cover], Basis],
        cover: Cover,
        premium: PremiumForm,
        years_later: int = 0,
        rates_by_year: Floats | None = None,
    ) -> YearlyFlows:
        tender = self.tender
        loans = loans.assign(
            # On average a life is half a year past its last birthday.
            entry_age=loans["entry_age"] + 0.5,
            level=tender.loan_type == "none",
            in_fine=tender.portfolio.repayment == "in_fine",
            linear=tender.portfolio.repayment == "linear",
            balloon_share=tender.portfolio.balloon_share,
            deferral_months=tender.portfolio.deferral_months,
        )
        ending = [
            other
            for other, terms in tender.covers.items()
            if other != cover and terms.claim_ends in ("insured", "policy")
        ]
        return yearly_flows(
            loans,
            _end_to_end([basis_of(each) for each in (cover, *ending)]),
            cover,
            tender.covers[cover],
            premium,
            discount_rate=tender.discount_rate,
            year=self.year + years_later,
            ending_covers={other: tender.covers[other] for other in ending},
            rates_by_year=rates_by_year,
        )

    def _co_borrowers(self) -> Ints:
        """By class, the co-borrower's: the same but for sex, if the portfolio has both."""
        if "co_borrower" not in self.classes:
            return np.full(len(self.classes), ALONE)
        places = np.arange(len(self.classes)).reshape([len(c) for c in self.criteria.values()])
        if all(category.share != 0 for category in self.criteria["sex"].values()):
            places = np.flip(places, list(self.criteria).index("sex"))
        return np.where(self.classes["co_borrower"] == "yes", places.ravel(), ALONE)

    def _reference_loans(self) -> pd.DataFrame:
        """A loan of 1 for each age and term, at the portfolio's mean interest for that term."""
        interest = self.loans["loan_rate"] * self.loans["insured"]
        sums = self.loans.assign(interest=interest).groupby("term_months").sum()
        rates = np.interp(self.terms, sums.index, sums["interest"] / sums["insured"])
        return pd.DataFrame({"entry_age": self.ages, "amount": 1.0}).merge(
            pd.DataFrame({"term_months": self.terms, "loan_rate": rates}), how="cross"
        )

    def _life_of_class(self) -> Ints:
        smoker = self.classes.get("smoker", ["unknown"] * len(self.classes))
        return np.array(
            [_SEX_AND_SMOKER.index(life) for life in zip(self.classes["sex"], smoker, strict=True)]
        )

    def _class_basis(self, cover: Cover) -> Basis:
        basis = take_cells(self.bases[cover], self._life_of_class())
        deaths, claims = basis.mortality, basis.incidence
        return replace(
            basis,
            mortality=replace(deaths, multiplier=deaths.multiplier * self.true_factors("death")),
            incidence=replace(claims, multiplier=claims.multiplier * self.true_factors(cover)),
        )

    def _refuse_smoking_counted_twice(self) -> None:
        no, yes = _SEX_AND_SMOKER.index(("M", "no")), _SEX_AND_SMOKER.index(("M", "yes"))
        for cover, basis in self.bases.items():
            by_age = (basis.mortality if cover == "death" else basis.incidence).by_age
            loaded = any(
                c.true_loading.get(cover) for c in self.criteria.get("smoker", {}).values()
            )
            if loaded and not np.array_equal(by_age[no], by_age[yes]):
                raise TenderError(
                    "criteria.smoker",
                    f"the assumptions for {cover} already tell smokers apart, so a true_loading "
                    "would count twice: keep only the sold_loading",
                )


def _end_to_end(bases: list[Basis]) -> Basis:
    """The cells of several bases that were taken from one, and so share its payment curves."""
    return replace(
        bases[0],
        mortality=stacked([basis.mortality for basis in bases]),
        incidence=stacked([basis.incidence for basis in bases]),
        lapse=np.concatenate([basis.lapse for basis in bases]),
        curve=np.concatenate([basis.curve for basis in bases]),
        waived=np.concatenate([basis.waived for basis in bases]),
    )


def _cells(tender: Tender) -> pd.DataFrame:
    """A row per cover and each of `_SEX_AND_SMOKER`, shaped like a close's cells."""
    labels = tender.model_dump(include={"country", "partner", "product", "scheme_id", "loan_type"})
    rows = [
        labels
        | terms.model_dump()
        | {"segment": segment, "cover": cover, "sex": sex, "smoker": smoker}
        for segment, (cover, terms) in enumerate(tender.covers.items())
        for sex, smoker in _SEX_AND_SMOKER
    ]
    cells = pd.DataFrame(rows).astype({"max_benefit_months": float})
    return cells.assign(cell=cells.index)
