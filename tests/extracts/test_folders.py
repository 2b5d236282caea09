"""Which files are read, and with whose settings."""

import hashlib
import io
import zipfile
from datetime import date

import pytest

from lossbook.core.errors import LossbookError
from lossbook.extracts.files import find_files
from lossbook.settings.extracts import ExtractSettings
from tests.extracts.workbooks import xlsx

pytestmark = pytest.mark.quick


PAYMENT = "claim_id,payment_date,amount\nC1,2025-01-13,5\n"


def zipped(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def test_an_archive_is_read_as_a_folder_and_recorded_as_one_file(load):
    sheet = xlsx([["claim_id", "payment_date", "amount"], ["C2", "2025-01-13", 7]])
    files = {"payments_a.csv": PAYMENT, "b/payments.xlsx": sheet, "cover letter.pdf": "x"}
    archive = zipped(**files, **{"__MACOSX/._payments_a.csv": "x"})
    read = load({"sept.zip": archive})
    assert read.rows("payments", "file, amount") == [
        ("sept.zip/b/payments.xlsx", 7),
        ("sept.zip/payments_a.csv", 5),
    ]
    digest = hashlib.sha256(archive).hexdigest()
    assert ("payments", "sept.zip", digest, len(archive), 2) in read.rows("input_files", "*")
    assert "sept.zip/cover letter.pdf" in read.findings["ignored_files"].message


def test_an_archives_name_gives_the_kind_of_files_that_name_none(load):
    read = load({"payments.zip": zipped(**{"export.csv": PAYMENT, "README.txt": "Hello"})})
    assert read.column("payments", "amount") == [5]


def test_a_file_of_headers_alone_is_reported(load):
    read = load({"claims.csv": "claim_id,policy_id,cover,event_date,paid\n"})
    assert read.findings["empty_file"].message == "claims.csv: the file has no rows."


def test_a_files_name_or_folder_gives_its_kind(tmp_path):
    kinds = {
        "POLICIES_IT.CSV": "policies",
        "2025-09 Finauto Policy list.xlsx": "policies",
        "car loans claims.csv.gz": "claims",
        "ClaimsPayments.txt": "payments",
        "Règlements sept.csv": "payments",
        "policy_claims.csv": "claims",
        "ledger/part-0.parquet": "ledger",
    }
    for name in [*kinds, "notes.txt", "policies.csv.bak", "~$claims.xlsx", ".DS_Store"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    files, ignored = find_files(tmp_path, ExtractSettings())
    assert {file.origin.name: file.origin.extract for file in files} == kinds
    assert ignored == ["notes.txt", "policies.csv.bak"]


def test_every_file_is_recorded_or_reported(load):
    read = load(
        {"payments.csv": PAYMENT, "payments_2.csv": "", "notes.txt": "x", "claims.csv": None}
    )
    digest = hashlib.sha256(PAYMENT.encode()).hexdigest()
    assert ("payments", "payments.csv", digest, len(PAYMENT), 1) in read.rows("input_files", "*")
    assert set(read.findings) == {"ignored_files", "empty_file", "missing_file"}


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"policies.csv": None, "ptf.csv": "x"}, "no policies file. Not recognised: ptf.csv"),
        ({"payments.csv": PAYMENT, "payments (1).csv": PAYMENT}, "would count twice"),
        ({"payments.7z": "x"}, r"\.7z files are not read"),
        ({"payments.zip": "x"}, "the archive is damaged"),
        ({"payments.csv": PAYMENT, "old.zip": zipped(payments=PAYMENT)}, "would count twice"),
        ({"our ledger and payments.csv": "x"}, "could hold ledger or payments"),
    ],
)
def test_a_folder_in_doubt_stops(load, files, message):
    with pytest.raises(LossbookError, match=message):
        load(files)


def test_each_partner_has_its_own_mapping_and_formats(load):
    row = "\nC1;01/02/2025;1,500"
    read = load(
        {
            "Crédit Nord/payments.csv": "claim_id;payment_date;Net" + row,
            "payments_credit_nord_est.csv": "Ref;payment_date;Net" + row,
            "REG_0925.txt": "claim_id;payment_date;Gross" + row,
        },
        date_format="day_first",
        payments={"columns": {"amount": "Net"}, "decimal": ","},
        partners={
            "Crédit Nord": {"date_format": "month_first"},
            "Crédit Nord Est": {"payments": {"columns": {"claim_id": "Ref"}, "decimal": "."}},
            "Sud": {"payments": {"files": "reg_*", "columns": {"amount": "Gross"}}},
            "Gone": {"decimal": "."},
        },
    )
    assert read.rows("payments", "file, payment_date, amount") == [
        ("Crédit Nord/payments.csv", date(2025, 1, 2), 1.5),
        ("REG_0925.txt", date(2025, 2, 1), 1.5),
        ("payments_credit_nord_est.csv", date(2025, 2, 1), 1500),
    ]
    assert "Gone" in read.findings["unused_partner_settings"].message


def test_a_partners_file_in_doubt_names_the_partners_setting(load):
    files = {"payments_sud.csv": PAYMENT.replace("2025-01-13", "01/02/2025")}
    with pytest.raises(LossbookError, match=r"extracts\.partners\.Sud\.payments\.date_format"):
        load(files, partners={"Sud": {}})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"policies": {"columns": {"premum": "Prime"}}}, 'Did you mean "premium"'),
        ({"policies": {"percent": ["premium"]}}, "not a column for this"),
        ({"encoding": "ansi-ish"}, "not an encoding"),
        ({"date_format": "european"}, "day_first"),
    ],
)
def test_a_wrong_setting_is_explained(load, settings, message):
    with pytest.raises(LossbookError, match=message):
        load({}, **settings)
