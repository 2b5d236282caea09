import json

from lossbook.close.opening import open_close
from reports.marts.provenance import published_settings
from tests.books import MONTH, write_book


def test_a_correction_of_a_persons_data_in_book_yaml_counts_but_is_not_published(tmp_path):
    def published(birth_date):
        values = {"birth_date": {"31/02/1980": birth_date}, "sex": {"1": "M"}}
        claims = {"values": {"policy_id": {"OLD-77": "P1"}}}
        extracts = {"policies": {"values": values}, "partners": {"Bank": {"claims": claims}}}
        with open_close(write_book(tmp_path, {"extracts": extracts}), MONTH) as close:
            return published_settings(close.settings), close.inputs.settings_hash

    text, digest = published("1980-02-28")
    assert not any(secret in text for secret in ("1980", "OLD-77", "P1"))
    assert json.loads(text)["extracts"]["policies"]["values"]["sex"] == {"1": "M"}
    assert digest != published("1980-03-01")[1]
