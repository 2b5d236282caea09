"""What a book's experience changes in the standard basis."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lossbook.assumptions.basis import Basis
from lossbook.core.arrays import Floats
from lossbook.credibility.factors import MIN_LAPSE_FORCE

MAX_LAPSE_RATE = 0.99


@dataclass(frozen=True)
class Adjustments:
    """The experience factors that turn the standard basis into the experience basis.

    They are keyed by labels and not by cell number, so that they serve next month's cells too.
    """

    #: country, partner, scheme_id, cover, multiplier. A partner's row has no scheme_id, and a
    #: country's no partner either.
    multipliers: pd.DataFrame
    loan_type_factors: pd.DataFrame  # scheme_id, cover, loan_type, factor
    lapse_shapes: pd.DataFrame  # country, loan_type, policy_year, factor
    lapse_levels: pd.DataFrame  # country, loan_type, scheme_id, factor
    payout_factors: pd.DataFrame  # country, cover, scheme_id (blank for a country), factor

    def adjust_rates(self, basis: Basis, cells: pd.DataFrame) -> Basis:
        """The basis with the experience multipliers and the experience lapse rates."""
        deaths = cells.assign(cover="death")
        return replace(
            basis,
            mortality=replace(basis.mortality, multiplier=self._multiplier(deaths)),
            incidence=replace(basis.incidence, multiplier=self._multiplier(cells)),
            lapse=self._lapse(basis.lapse, cells),
        )

    def adjust_payments(self, basis: Basis, cells: pd.DataFrame) -> Basis:
        """The basis with its claim payments scaled by the payout factors."""
        factor = payout_by_cell(self.payout_factors, cells)
        if (factor == 1).all():
            return basis
        pairs, curve = np.unique(
            np.column_stack([basis.curve, factor]), axis=0, return_inverse=True
        )
        payments = basis.payments[pairs[:, 0].astype(int)] * pairs[:, 1, None, None]
        return replace(basis, payments=payments, curve=curve.ravel())

    def _multiplier(self, cells: pd.DataFrame) -> Floats:
        """A scheme without an estimate takes its partner's, else its country's, else 1."""
        rows = self.multipliers
        by_key = {
            (*key,): k for *key, k in rows[[*_MULTIPLIER_KEY, "multiplier"]].fillna("").to_numpy()
        }
        found = [
            by_key.get((cover, country, partner, scheme))
            if (cover, country, partner, scheme) in by_key
            else by_key.get((cover, country, partner, ""), by_key.get((cover, country, "", ""), 1))
            for cover, country, partner, scheme in cells[_MULTIPLIER_KEY].to_numpy()
        ]
        by_loan_type = _factor(self.loan_type_factors, cells, "scheme_id", "cover", "loan_type")
        return np.array(found, dtype=float) * by_loan_type

    def _lapse(self, standard: Floats, cells: pd.DataFrame) -> Floats:
        in_order = self.lapse_shapes.sort_values("policy_year")
        shapes = {
            key: rows.to_numpy()
            for key, rows in in_order.groupby(["country", "loan_type"])["factor"]
        }
        level = _factor(self.lapse_levels, cells, "country", "loan_type", "scheme_id")
        lapse = standard.copy()
        for c, key in enumerate(zip(cells["country"], cells["loan_type"], strict=True)):
            if key in shapes:
                force = np.maximum(-np.log1p(-standard[c]), MIN_LAPSE_FORCE)
                lapse[c] = np.minimum(-np.expm1(-force * shapes[key] * level[c]), MAX_LAPSE_RATE)
        return lapse


_MULTIPLIER_KEY = ["cover", "country", "partner", "scheme_id"]


def payout_by_cell(payout_factors: pd.DataFrame, cells: pd.DataFrame) -> Floats:
    """The factor for settled claims being paid more or less than their terms imply."""
    of_country = payout_factors["scheme_id"].isna()
    own = cells.reindex(columns=["scheme_id", "cover"]).astype(object)
    own = own.merge(
        payout_factors[~of_country].astype({"scheme_id": object, "cover": object}), "left"
    )
    shared = _factor(payout_factors[of_country], cells, "country", "cover")
    return np.where(own["factor"].isna(), shared, own["factor"].to_numpy(float))


def _factor(factors: pd.DataFrame, cells: pd.DataFrame, *key: str) -> Floats:
    """Each cell's factor, looked up by `key`. It is 1 where there is none."""
    by_key = dict(zip(map(tuple, factors[list(key)].to_numpy()), factors["factor"], strict=True))
    return np.array([by_key.get(tuple(row), 1) for row in cells[list(key)].to_numpy()], dtype=float)
