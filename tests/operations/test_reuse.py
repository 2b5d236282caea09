"""A rerun does not repeat work that still holds, and gives what a run from nothing would."""

import json

import pandas as pd
import pytest

from lossbook.book.records import Record, now
from lossbook.close.database import connect, discard
from lossbook.close.opening import finish, open_close
from lossbook.core.errors import LossbookError
from lossbook.steps.extracts.reading import FileJob
from orchestration.cli import main
from orchestration.defs.jobs import CLOSE_JOB
from orchestration.defs.runs import run_job
from orchestration.run.graph import asset_graph
from orchestration.run.supervision import Observer
from reports.catalogue import marts
from tests.books import MONTH, copy_book, query, write_book

HEADER = "policy_id,scheme_id,cover,birth_date,sex,start_date,term_months,premium_type,premium\n"
ROW = "{},S1,death,1980-06-15,M,{},24,monthly,{}\n"


@pytest.fixture
def files_read(monkeypatch):
    names, parts = [], FileJob.parts

    def noting(job, *arguments):
        names.append(job.file.origin.name)
        return parts(job, *arguments)

    monkeypatch.setattr(FileJob, "parts", noting)
    return names


def work(book, until="extracts", month=MONTH, force=False):
    """Run as far as an asset, and return the steps that the run says it kept."""
    said, steps = [], {until, *asset_graph().ancestors(until)}
    run_job(book, month, CLOSE_JOB, steps, force=force, observer=Observer(say=said.append))
    return {step for step in steps if said and step in said[0].strip(".").replace(",", "").split()}


def rows(book, sql, month=MONTH):
    with connect(book.draft_file(month), read_only=True) as db:
        return db.execute(sql).fetchall()


def send(book, name, *policies, month=MONTH):
    text = HEADER + "".join(ROW.format(*policy) for policy in policies)
    (book.extracts_folder(month) / name).write_text(text, encoding="utf-8")


def test_a_change_of_assumptions_keeps_the_early_steps_and_gives_the_same_marts(
    small_book, tmp_path, files_read, capsys
):
    again, afresh = (copy_book(small_book.root, tmp_path / name) for name in ("again", "afresh"))
    for book in (again, afresh):
        text = book.settings_file.read_text(encoding="utf-8")
        book.settings_file.write_text(text.replace("[0.14, 0.11, 0.08]", "0.4"), encoding="utf-8")
    rejects = again.rejects_folder(MONTH)
    rejected = {path.name: path.read_bytes() for path in rejects.glob("*")}
    for path in rejects.glob("*"):
        path.unlink()

    assert main(["run", str(again.root)]) == 0
    assert "has changed: extracts, checked_extracts, " in capsys.readouterr().out
    assert not files_read
    assert main(["run", str(afresh.root), "--force"]) == 0
    assert "Kept" not in capsys.readouterr().out
    assert "policies.csv" in files_read

    for mart in marts().keys() - {"closes", "run_steps"}:
        one, other = (query(book, f"FROM {mart} ORDER BY ALL") for book in (again, afresh))
        pd.testing.assert_frame_equal(one, other, rtol=1e-9, obj=mart)
    premium = "SELECT sum(earned_premium) FROM performance WHERE basis = 'run_off'"
    assert query(again, premium).iloc[0, 0] < 0.9 * query(small_book, premium).iloc[0, 0]
    assert {path.name: path.read_bytes() for path in rejects.glob("*")} == rejected


def test_a_step_is_worked_again_when_a_setting_or_a_file_that_it_read_changes(tmp_path):
    tariff = tmp_path / "tables" / "by age.csv"  # which no setting names
    tariff.parent.mkdir()
    tariff.write_text("age,sex,rate\n20,M,0.001\n70,M,0.001\n20,F,0.003\n70,F,0.003\n")
    scheme = {"premium_basis": "attained_age", "premium_table": "tables/by age.csv"}
    unknown_sex = "SELECT DISTINCT premium_rates[41] FROM premium_rates WHERE sex = 'U'"

    def kept(**settings):
        return work(write_book(tmp_path, settings, schemes=[scheme]), "checked_extracts")

    book = write_book(tmp_path)
    assert kept(assumptions={"male_share": 0.5}) == set()
    assert kept(assumptions={"male_share": 0.5, "lapse": 0.2}) == {"extracts", "checked_extracts"}
    assert rows(book, unknown_sex) == [(pytest.approx(0.002),)]
    assert kept(assumptions={"male_share": 0.75}) == {"extracts"}
    assert rows(book, unknown_sex) == [(pytest.approx(0.0015),)]
    tariff.write_text(tariff.read_text().replace("0.003", "0.005"))
    assert kept(assumptions={"male_share": 0.75}) == {"extracts"}
    assert rows(book, unknown_sex) == [(pytest.approx(0.002),)]
    # The checks do not read `fx`, but what they are given depends on it.
    assert kept(assumptions={"male_share": 0.75}, fx={"SEK": 0.1}) == set()

    expectation = {"type": "expect_column_values_to_be_null", "kwargs": {"column": "premium"}}
    (tmp_path / "expectations").mkdir()
    suite = {"name": "policies", "expectations": [expectation | {"severity": "warning"}]}
    (tmp_path / "expectations" / "policies.json").write_text(json.dumps(suite))
    assert kept(assumptions={"male_share": 0.75}, fx={"SEK": 0.1}) == set()
    assert rows(book, "SELECT count(*) FROM rule_failures WHERE column_name = 'premium'") == [(1,)]


def test_a_month_that_arrives_late_still_blocks_the_next(tmp_path):
    settings = {"deliveries": {"Bank": "changes"}}
    book = write_book(tmp_path, settings)
    work(book, "checked_extracts")
    write_book(tmp_path, settings, "2025-08")
    with pytest.raises(LossbookError, match="have not been closed: Bank, 2025-08"):
        work(book, "checked_extracts")


def test_a_file_that_changed_while_it_was_read_is_read_again_once_put_back(tmp_path, monkeypatch):
    book, parts = write_book(tmp_path), FileJob.parts

    def changing(job, *arguments):
        if job.file.origin.name == "policies.csv":
            send(book, "policies.csv", ("P1", "2025-01-01", 999))
        return parts(job, *arguments)

    with monkeypatch.context() as patch, pytest.raises(LossbookError, match="changed during"):
        patch.setattr(FileJob, "parts", changing)
        work(book)
    work(write_book(tmp_path))
    assert rows(book, "SELECT premium FROM typed_policies") == [(10,)]


def test_only_the_file_that_changed_is_read_again(tmp_path, files_read):
    book = write_book(tmp_path)
    send(book, "policies a.csv", ("A", "13 Jan 25", 5), ("B", "14 Jan 25", "x"))
    send(book, "policies b.csv", ("C", "2025-01-01", 6))
    work(book)
    send(book, "policies b.csv", ("C", "2025-01-01", 7), ("D", "2025-01-01", 8))
    files_read.clear()
    assert work(book) == set()
    assert files_read == ["policies b.csv"]
    typed = "SELECT rowid, policy_id, premium FROM typed_policies"
    assert rows(book, typed) == [
        (0, "A", 5),
        (1, "B", None),
        (2, "C", 7),
        (3, "D", 8),
        (4, "P1", 10),
    ]

    tables = ("typed_policies", "unreadable_values", "input_files", "input_columns")
    reused = [rows(book, f"FROM {table}") for table in (*tables, "quality_findings")]
    assert "two_digit_years" in str(reused[-1])
    work(book, force=True)
    assert len(files_read) == 1 + 5
    assert reused == [rows(book, f"FROM {table}") for table in (*tables, "quality_findings")]

    files_read.clear()
    write_book(tmp_path, {"extracts": {"policies": {"values": {"premium": {"x": "9"}}}}})
    work(book)
    assert files_read == ["policies a.csv", "policies b.csv", "policies.csv"]
    assert rows(book, typed)[1] == (1, "B", 9)


def test_zeros_that_another_file_gave_do_not_outlast_it(tmp_path):
    book = write_book(tmp_path, policies=[{"policy_id": "0014"}], claims=[{"policy_id": "14"}])
    work(book)
    assert rows(book, "SELECT policy_id FROM typed_claims") == [("0014",)]
    work(write_book(tmp_path, policies=[{"policy_id": "14"}], claims=[{"policy_id": "14"}]))
    assert rows(book, "SELECT policy_id FROM typed_claims") == [("14",)]


def test_a_file_sent_again_next_month_is_not_read_again_unless_it_was_anonymised(
    tmp_path, files_read
):
    old = {"policy_id": "OLD", "start_date": "2010-01-01"}
    for month in ("2025-08", MONTH):
        book = write_book(tmp_path, {}, month, policies=[{}, old])

    def read_after_august(settings):
        write_book(tmp_path, settings, policies=[{}, old])
        work(book, "checked_extracts", "2025-08")
        with open_close(book, "2025-08", resume=True) as close:
            close.write("closes", pd.DataFrame({"published_at": [closed_at := now()]}))
            finish(close, Record(inputs=close.inputs, closed_at=closed_at))
        discard(book.draft_file(MONTH))
        files_read.clear()
        work(book)
        assert rows(book, "SELECT policy_id FROM typed_policies") == [("P1",), ("OLD",)]
        return len(files_read)

    assert read_after_august({}) == 0
    assert read_after_august({"retention": {"anonymise_after_years": 1}}) == 3


def test_a_damaged_earlier_run_is_passed_over(tmp_path, files_read):
    book = write_book(tmp_path)
    send(book, "policies a.csv", *((f"{n * 7919**3:x}", "2025-01-01", 1) for n in range(60_000)))
    work(book)
    blocks = "SELECT block_id FROM pragma_storage_info('typed_policies') WHERE column_id = 2"
    with book.draft_file(MONTH).open("r+b") as file:
        file.seek(3 * 4096 + rows(book, blocks)[0][0] * 262_144 + 1000)
        file.write(b"damage")
    files_read.clear()
    assert work(book) == set()
    assert "policies a.csv" in files_read
    assert rows(book, "SELECT count(DISTINCT policy_id), max(rowid) FROM typed_policies") == [
        (60_001, 60_000)
    ]
