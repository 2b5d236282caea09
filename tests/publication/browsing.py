"""A dashboard in Chromium, offline, used as a reader would."""

import csv

AWKWARD_NAMES = ["</script><b>", "=1+1"]
FILTERS = ("Country", "Partner", "Product", "Cover", "Loan type")


class Dashboard:
    def __init__(self, browser, folder, **options):
        self.context = browser.new_context(offline=True, **options)
        self.page = self.context.new_page()
        #: Errors, console messages, and requests for anything but the file itself.
        self.complaints = []
        address = (folder / "index.html").as_uri()
        self.page.on("console", lambda message: self.complaints.append(message.text))
        self.page.on("pageerror", lambda error: self.complaints.append(error.stack))
        self.page.on("request", lambda r: r.url == address or self.complaints.append(r.url))
        self.page.goto(address)
        if options.get("java_script_enabled", True):
            self.settle()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.context.close()

    def settle(self):
        try:
            self.page.wait_for_selector("body[data-state=ready]", timeout=90_000)
        finally:
            assert self.complaints == []

    def choose(self, **choices):
        """Set the bar of filters. Whatever is not named goes back to its first choice."""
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

    def download(self, card):
        with self.page.expect_download() as started:
            card.get_by_text("CSV", exact=True).dispatch_event("click")
        with started.value.path().open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def figures(self, name, key, column):
        """A column of a card's download, by another."""
        rows = self.download(self.card(name))
        return {row[key]: float(row[column]) for row in rows if row[column]}
