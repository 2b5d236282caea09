"""Faults of a file that show only beside its other rows, or beside the previous close."""

from tests.books import MONTH, worked, write_book
from tests.quality.closes import closed


def messages(close):
    return dict(close.execute("SELECT rule, message FROM quality_findings").fetchall())


def test_a_column_that_the_previous_close_read_is_missed_until_it_is_declined(tmp_path):
    book = write_book(tmp_path, month="2025-08", schemes=[{"commission_rate": "40%"}])
    closed(book, "2025-08", "extracts")
    write_book(tmp_path, schemes=[{"Comm %": "40%"}])
    with worked(book, "extracts") as close:
        assert 'column "commission_rate", which is gone' in messages(close)["column_gone"]
        assert '"Comm %" is not read, but looks like commission' in messages(close)["unread_column"]
    book.settings_file.write_text("extracts: {schemes: {columns: {commission_rate: null}}}")
    with worked(book, "extracts") as close:
        assert "column_gone" not in messages(close)


def test_claims_that_share_a_number_keep_their_own_history(tmp_path):
    sick = {"cover": "disability"}
    first = sick | {"policy_id": "P1", "event_date": "2025-03-01", "paid": 100}
    second = sick | {"policy_id": "P2", "event_date": "2025-06-01", "paid": 20}
    extracts = {"schemes": [sick], "policies": [sick, sick | {"policy_id": "P2"}]}
    settings = {"deliveries": {"Bank": {"claims": "changes"}}}
    book = write_book(tmp_path, settings, "2025-08", claims=[first, second], **extracts)
    closed(book, "2025-08", "checked_extracts")
    payments = [{"claim_id": "C1", "payment_date": f"{MONTH}-13", "amount": 10}]
    ledger = [{"period": x, "account": "refunds", "amount": 1} for x in ("soon", "later")]
    loans = [{"loan_type": "consumer", "loan_amount": "#REF!", "loan_term_months": 12}]
    extracts |= {"loans": loans}
    write_book(
        tmp_path, claims=[second | {"paid": 30}], payments=payments, ledger=ledger, **extracts
    )
    with worked(book, "checked_extracts") as close:
        assert sorted(close.read("claims")["paid"]) == [30, 100]
        assert "holds a spreadsheet's error" in messages(close)["invalid_number"]
        assert "ambiguous_claim" in messages(close)
        assert "duplicate_row" not in messages(close)  # the ledger's rows differ in their text
