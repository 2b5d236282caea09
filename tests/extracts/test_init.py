import re

import pytest

from lossbook.book import Book
from lossbook.settings import Settings, load_settings
from orchestration.cli import main
from tests.books import MONTH, copy_book, worked, write_book

pytestmark = pytest.mark.quick


def test_a_new_books_settings_change_no_default(tmp_path):
    book = Book(tmp_path / "new")
    assert main(["init", str(book.root)]) == 0
    assert load_settings(book).model_dump() == Settings().model_dump()


def test_every_commented_setting_is_valid_and_is_its_default_unless_an_example(tmp_path):
    book = Book(tmp_path)
    main(["init", str(tmp_path)])
    text = book.settings_file.read_text(encoding="utf-8")
    book.settings_file.write_text(re.sub(r"(?m)^( *)# ", r"\1", text), encoding="utf-8")
    assert load_settings(book).fx["SEK"] == 0.09
    defaults = re.sub(r"(?m)^( *)# (?!.*# example|policies:)", r"\1", text)
    book.settings_file.write_text(defaults, encoding="utf-8")
    assert load_settings(book).model_dump() == Settings().model_dump()
    assert {"quality", "assumptions", "new_business"} <= load_settings(book).model_fields_set


def test_an_existing_book_yaml_is_never_overwritten(tmp_path, capsys):
    book = write_book(tmp_path, {"seed": 7}, policies=[{"Quotité": 1}])
    before = book.settings_file.read_bytes()
    assert main(["init", str(tmp_path)]) == 0
    assert book.settings_file.read_bytes() == before
    assert "insured_share: Quotité" in capsys.readouterr().out


def test_the_proposed_mapping_reads_each_partners_files(tmp_path, capsys):
    book = write_book(tmp_path)
    folder = book.extracts_folder(MONTH)
    (folder / "policies_sud_202509.csv").write_text(
        "Contract #;Plan code;Date de naissance;Issue date;Périodicité;Net: premium;Agent\n"
        "P2;S1;13/02/1970;01/02/2024;M;12,5;Jo\nTotal;;;;;12,5;\n",
        encoding="utf-8",
    )
    main(["init", str(tmp_path)])
    assert "map the codes of premium_type" in capsys.readouterr().out
    text = book.settings_file.read_text(encoding="utf-8")
    assert '"policies_sud_*.csv"' in text
    text = text.replace("# premium_type:", "premium_type:").replace("#   M: ...", "  M: monthly")
    book.settings_file.write_text(text, encoding="utf-8")
    with worked(book, "extracts") as close:
        read = close.read("typed_policies")[["policy_id", "premium_type", "premium"]]
    assert read.to_numpy().tolist() == [["P1", "monthly", 10], ["P2", "monthly", 12.5]]


@pytest.mark.parametrize("total", [None, "Total paid to date"])
def test_a_part_of_what_is_paid_is_never_proposed_for_it(tmp_path, total):
    book = write_book(tmp_path)
    (book.extracts_folder(MONTH) / "claims.csv").write_text(
        f"claim_id,policy_id,cover,event_date,Previously paid,Paid this month,{total or ''}\n"
    )
    main(["init", str(tmp_path)])
    assert load_settings(book).extracts.claims.columns.get("paid") == total


def test_the_proposal_for_real_headers_agrees_with_their_known_mapping(public_cases, tmp_path):
    book = copy_book(public_cases / "life-book", tmp_path)
    known = load_settings(book).extracts.policies.columns
    book.settings_file.unlink()
    main(["init", str(tmp_path)])
    assert known.pop("premium")  # two headers are equally likely, so the choice is left open
    assert load_settings(book).extracts.policies.columns == known
