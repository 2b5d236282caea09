import doctest
import re
from pathlib import Path

import pytest
import yaml

from docs.generate import PAGES, PARTS, refreshed
from orchestration.cli import main

README = PAGES[0].parent.parent / "README.md"


def text(page):
    return page.read_text(encoding="utf-8")


def test_the_generated_parts_are_all_there_and_current():
    marked = re.findall(r"<!-- generated: (\w+) -->", "".join(map(text, PAGES)))
    assert sorted(marked) == sorted(PARTS)
    stale = [page.name for page in PAGES if refreshed(text(page)) != text(page)]
    assert not stale, "run: python -m docs.generate"


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", text(linked))
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.quick
def test_the_examples_of_the_library_reference_run_as_printed():
    entries = text(README.parent / "docs" / "library.md").replace("```", "\n").split("\n### ")
    runner, parser = doctest.DocTestRunner(), doctest.DocTestParser()
    for entry in entries:
        runner.run(parser.get_doctest(entry.replace("\npycon", ""), {}, entry.split()[0], None, 0))
    assert runner.failures == 0
    assert runner.tries > 100


def test_a_link_to_a_formula_leads_to_the_file_that_defines_it():
    links = [
        (name, page.parent / target)
        for page in PAGES
        for names, target in re.findall(r"\[(`[\w`, ]+`)\]\(([^)]+\.py)\)", text(page))
        for name in re.findall(r"\w+", names)
    ]
    assert {"rule_of_78", "ibnr_prior", "combined_ratio"} <= {name for name, _ in links}
    assert [
        name for name, path in links if not re.search(rf"(?m)^(def |class )?{name}\b", text(path))
    ] == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES if f"docs/{page.name}" not in text(README)] == []


def test_the_first_close_gives_the_figures_that_the_page_works_out(tmp_path, monkeypatch, capsys):
    page = text(README.parent / "docs" / "first-close.md")
    monkeypatch.chdir(tmp_path)
    for name, rows in re.findall(r"`(my-book/\S+\.csv)`[^`]*```csv\n(.*?)```", page, re.DOTALL):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(rows, encoding="utf-8")
    mapping, assumptions = map(yaml.safe_load, re.findall(r"```yaml\n(.*?)```", page, re.DOTALL))

    assert main(["init", "my-book"]) == 0
    settings = Path("my-book/book.yaml")
    proposed = yaml.safe_load(text(settings))
    assert proposed["extracts"]["policies"] == mapping["extracts"]["policies"]
    assert main(["check", "my-book"]) == 0
    settings.write_text(yaml.safe_dump(proposed | assumptions), encoding="utf-8")
    assert main(["run", "my-book"]) == 0
    shown = re.search(r"Example Bank +480 +([\d.]+)% +([\d.]+)%", capsys.readouterr().out)
    loss_ratio, combined_ratio = map(float, shown.groups())
    assert 29.8 < loss_ratio < 35
    assert combined_ratio == pytest.approx(loss_ratio + 35)
