"""The actuary overrules an IBNR of 150,000: three months of five claims of 10,000."""

import pytest

from lossbook.core.errors import LossbookError
from tests.books import keep_as_finished, worked
from tests.steady import CLOSE, claims, covers, said, steady_book, total

BACKLOG = {"month": "2025-11", "scheme_id": "S1", "ibnr": 25_000, "reason": "Backlog"}


def book(folder, month, *adjustments):
    rows, settings = claims(delay=3, at=month), {"adjustments": list(adjustments)}
    return steady_book(folder, covers(), rows, settings, month, profit_share_rate=0.5)


def test_an_adjustment_is_shown_apart_and_the_next_bridge_releases_it(tmp_path):
    with worked(book(tmp_path, "2025-11", BACKLOG), "bridge", "2025-11") as close:
        reserves, shown = close.read("reserves").iloc[0], close.read("adjustments").iloc[0]
        assert (reserves["ibnr"], reserves["ibnr_adjustment"]) == pytest.approx(
            (175_000, 25_000), rel=0.01
        )
        assert (shown["adjustment"], shown["reason"]) == (25_000, "Backlog")
        assert total(close, "ibnr", "true") == pytest.approx(reserves["ibnr"])
        assert close.value("SELECT sum(amount) FROM reserve_payments") == pytest.approx(
            reserves["ibnr"]
        )
        keep_as_finished(close)
    with worked(book(tmp_path, CLOSE, BACKLOG), "bridge", CLOSE) as close:
        steps = close.read("bridge").set_index("step")
        assert close.count("adjustments") == 0
        assert not said(close, "adjustment_unused")
    assert steps.loc["adjustments", ["claims_incurred", "result"]].tolist() == pytest.approx(
        [-25_000, 12_500]
    )
    assert abs(steps.loc["claims_development", "claims_incurred"]) < 1000
    assert steps["result"].iloc[:-1].sum() == pytest.approx(steps.loc["closing", "result"])


def test_a_total_replaces_the_calculated_ibnr_and_one_never_held_is_named(tmp_path):
    fixed = BACKLOG | {"ibnr": None, "ibnr_total": 60_000, "until": CLOSE}
    missed = BACKLOG | {"month": "2025-06"}
    with worked(book(tmp_path, CLOSE, fixed, missed), "performance", CLOSE) as close:
        by_month = close.execute("SELECT ibnr FROM performance WHERE ibnr <> 0").df()["ibnr"]
        assert by_month.tolist() == pytest.approx([20_000] * 3, rel=0.03)
        assert "number 2, on S1, is for the close of 2025-06" in said(close, "adjustment_unused")


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"scheme_id": "S11"}, 'Did you mean "S1"'),
        ({"cover": "death"}, "S1 has no death cover"),
        ({"ibnr": -200_000}, "claim reserves of -"),
        ({"reason": " "}, "reason"),
        ({"ibnr_total": 1}, "either ibnr"),
    ],
)
def test_an_adjustment_that_cannot_be_held_is_refused(tmp_path, change, complaint):
    with (
        pytest.raises(LossbookError, match=complaint),
        worked(book(tmp_path, "2025-11", BACKLOG | change), "ibnr", "2025-11"),
    ):
        pass


def test_an_adjustment_that_is_held_does_not_move_with_the_exchange_rate(tmp_path):
    settings = {
        "adjustments": [BACKLOG | {"until": CLOSE}],
        "fx": {"SEK": {"2025-11": 0.1, CLOSE: 0.08}},
    }
    with worked(
        steady_book(tmp_path, covers(), claims(), settings, currency="SEK"), "performance", CLOSE
    ) as close:
        assert total(close, "ibnr", "true") == pytest.approx(25_000)
        assert close.read("reserves")["ibnr_adjustment"].item() == pytest.approx(20_000)
