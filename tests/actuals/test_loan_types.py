import numpy as np
import pytest

from tests.books import rules_found, worked, write_book


def policy(name, amount, months, **more):
    return {"policy_id": name, "loan_amount": amount, "loan_term_months": months, **more}


def types(close):
    rows = close.execute("SELECT policy_id, loan_type, source FROM loan_types").fetchall()
    return {name: (loan_type, source) for name, loan_type, source in rows}


def test_a_given_type_stands_and_few_labels_leave_the_rest_to_the_rule(tmp_path):
    book = write_book(
        tmp_path,
        {"currency": "SEK", "fx": {"EUR": 11}},
        schemes=[{}, {"scheme_id": "S2", "loan_type": "mortgage"}],
        policies=[
            policy("given", 5e6, 300, loan_type="consumer", scheme_id="S2"),
            policy("by scheme", 1000, 12, scheme_id="S2"),
            policy("small", 800_000, 60),
            policy("large", 900_000, 60),
            {"policy_id": "no loan"},
        ],
    )
    with worked(book, "loan_types") as close:
        assert types(close) == {
            "given": ("consumer", "extract"),
            "by scheme": ("mortgage", "scheme"),
            "small": ("consumer", "rule"),
            "large": ("mortgage", "rule"),
        }
        assert "loan_type_by_rule" in rules_found(close)


def test_another_portfolios_loans_teach_the_forest_once_rescaled(tmp_path):
    # The sample's loans are ten times the book's, and only the amount tells the types apart.
    amounts = np.linspace(0.8, 1.2, 50)
    loans = [
        {"loan_type": kind, "loan_amount": size * amount, "loan_term_months": 60}
        for kind, size in [("consumer", 100_000), ("mortgage", 500_000)]
        for amount in amounts
    ]
    book = write_book(
        tmp_path,
        {"loan_types": {"mortgage_share": 0.5, "trees": 10}},
        policies=[policy("small", 10_000, 60), policy("large", 50_000, 60)],
        loans=loans,
    )
    with worked(book, "loan_types") as close:
        assert types(close) == {"small": ("consumer", "model"), "large": ("mortgage", "model")}
        scores = close.read("loan_type_validation").set_index("method")
    assert scores["amount_scale"]["model"] == pytest.approx(0.1)
    assert scores["accuracy"].to_dict() == {"model": 1, "rule": 0.5}


def test_the_order_of_rows_changes_no_probability(tmp_path):
    rng = np.random.default_rng(0)
    policies = [
        policy(f"P{n}", rng.integers(1000, 99_000), 60, loan_type=kind)
        for n, kind in enumerate(rng.choice(["mortgage", "consumer", ""], 300))
    ]
    settings, results = {"loan_types": {"trees": 10, "max_labels": 150}}, []
    for name, rows in [("forward", policies), ("backward", policies[::-1])]:
        with worked(write_book(tmp_path / name, settings, policies=rows), "loan_types") as close:
            results.append(close.execute("FROM loan_types ORDER BY policy_id").fetchall())
            assert (
                close.value("SELECT max(training_count + test_count) FROM loan_type_validation")
                == 150
            )
    assert results[0] == results[1]
