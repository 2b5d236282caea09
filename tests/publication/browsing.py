"""A dashboard in Chromium, offline, used as a reader would."""

import csv
import json
import shutil

from lossbook.close.database import connect
from reports.dashboard import write_dashboard
from reports.marts.reader import Published
from tests.books import MONTH

AWKWARD_NAMES = ["</script><b>", "=1+1"]
FILTERS = ("Country", "Partner", "Product", "Scheme", "Cover", "Loan type")


def write_changed(source, book, sql, extra=(), **settings):
    """In `book`'s root, a copy of `source`'s marts that `sql` changes, and its dashboard."""
    shutil.copyfile(source.marts_file, book.marts_file)
    with connect(book.marts_file) as db:
        db.execute(sql)
        patch = "UPDATE closes SET settings = json_merge_patch(settings, ?)"
        db.execute(patch, [json.dumps(settings)])
        write_dashboard(book.root / "index.html", Published(db, MONTH), extra)
    return book


class Dashboard:
    def __init__(self, browser, folder, **options):
        self.context = browser.new_context(offline=True, **options)
        self.page = self.context.new_page()
        #: Errors, console messages, and requests for anything but the file itself.
        self.complaints = []
        address = (folder / "index.html").as_uri()
        self.page.on("console", lambda message: self.complaints.append(message.text))
        self.page.on("pageerror", lambda error: self.complaints.append(error.stack))
        self.page.on(
            "request", lambda r: r.url.split("#")[0] == address or self.complaints.append(r.url)
        )
        self.page.goto(address)
        if options.get("java_script_enabled", True):
            self.settle()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.context.close()

    def settle(self, charts=False):
        """Waits for the words and tables and, if asked, for the `charts` that are out of sight."""
        states = "[data-state=ready]" + ("" if charts else ", [data-state=filled]")
        try:
            self.page.evaluate("new Promise((r) => requestAnimationFrame(() => setTimeout(r)))")
            self.page.wait_for_selector(f"body:is({states})", timeout=90_000)
        finally:
            assert self.complaints == []

    def go(self, address=""):
        """As if what follows the # were typed."""
        self.page.evaluate("(address) => { location.hash = address }", address)
        self.settle()

    def follow(self, link):
        link.click()
        self.settle()

    def text(self, selector="body"):
        """With the spaces that do not break made plain."""
        return " ".join(self.page.inner_text(selector).split())

    def cells(self, card):
        """A table's rows as they are shown, its total included."""
        rows = self.card(card).locator("tbody tr, tfoot tr").all()
        return [[" ".join(c.split()) for c in row.locator("td").all_inner_texts()] for row in rows]

    def choose(self, **choices):
        """Set the bar of filters. Whatever is not named goes back to its first choice."""
        if not self.page.locator("#overview").count():
            self.go()
        for label in (*FILTERS, "Period", "Reinsurance"):
            control = self.page.locator(f".filters select[aria-label='{label}']")
            options = control.locator("option").all_text_contents()
            wanted = options.index(choices.get(label.lower().replace(" ", "_"), options[0]))
            if control.evaluate("select => select.selectedIndex") != wanted:
                control.select_option(index=wanted)
        self.settle()

    def card(self, name):
        return self.page.locator(f"[data-card='{name}']")

    def tile(self, name):
        """A headline figure, unrounded, or None."""
        value = self.page.locator(f"#overview [data-tile^='{name}'] .value")
        return (number := value.get_attribute("data-value")) and float(number)

    def download(self, card, separator=","):
        with self.page.expect_download() as started:
            card.get_by_text("CSV", exact=True).dispatch_event("click")
        with started.value.path().open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file, delimiter=separator))

    def figures(self, name, key, column):
        """A column of a card's download, by another."""
        rows = self.download(self.card(name))
        return {row[key]: float(row[column]) for row in rows if row[column]}
