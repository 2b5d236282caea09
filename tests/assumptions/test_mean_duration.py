import numpy as np
import pytest

from lossbook.assumptions.payments import mean_duration_payments

pytestmark = pytest.mark.quick


NAN = np.nan


def test_a_claim_is_paid_its_mean_duration_within_the_limit_and_a_lump_sum_once():
    payments, curve = mean_duration_payments(np.array([2.5, 7, NAN]), np.array([NAN, 2, NAN]))
    assert payments[curve, 40].tolist() == [[1, 1, 0.5], [1, 1, 0], [1, 0, 0]]


def test_slower_recoveries_lengthen_a_claim_up_to_its_limit():
    payments, curve = mean_duration_payments(
        np.array([3, 3, NAN]), np.array([12, 3.5, NAN]), np.full(3, 0.75)
    )
    assert payments[curve, 40].sum(axis=1).tolist() == [4, 3.5, 1]
