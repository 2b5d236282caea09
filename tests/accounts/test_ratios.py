import numpy as np
import pandas as pd
import pytest

from lossbook.accounts.ratios import FLOWS, combined_ratio_of_result, ratios_by

pytestmark = pytest.mark.quick

ROWS = pd.DataFrame(
    [
        ["A", 900, 300, 200, 70, 50, 360, 120, 90, 0],
        ["A", 100, 200, 50, 20, 30, 40, 80, 30, 0],
        ["B", 0, 40, 0, 0, 0, 0, 0, 0, 0],
    ],
    columns=["partner", *FLOWS],
)


def test_a_ratio_is_a_ratio_of_sums_gross_and_net():
    a = ratios_by(ROWS, "partner").iloc[0]
    assert a[["result", "loss_ratio", "combined_ratio"]].tolist() == pytest.approx([80, 0.5, 0.92])
    # Net: premium 600, claims 300, commission 130, expenses 90, profit share 80.
    net = a[["net_result", "net_loss_ratio", "net_combined_ratio"]]
    assert net.tolist() == pytest.approx([0, 0.5, 1])
    assert combined_ratio_of_result(80, 1000) == pytest.approx(0.92)


def test_without_premium_there_is_a_result_and_no_ratio():
    b = ratios_by(ROWS, "partner").iloc[1]
    assert b["result"] == -40
    assert np.isnan(b[["loss_ratio", "combined_ratio", "net_combined_ratio"]].astype(float)).all()
