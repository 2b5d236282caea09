import re

import pytest

from docs.generate import PAGES, PARTS, refreshed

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


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES if f"docs/{page.name}" not in text(README)] == []
