"""The movement analysis: covers in force from the previous close to this one."""

from lossbook.book.files import remove
from lossbook.close import Close
from lossbook.core.findings import Finding
from lossbook.core.messages import counted
from lossbook.steps.history.movements import write_movements
from quality.findings import finding
from quality.reject_files import write_private_csv
from quality.rules import our_rules

MAX_PARTNERS_NAMED = 5
DETAILS_FILE = "movements.csv"


def write_details_file(close: Close) -> None:
    path = close.book.close_folder(close.month) / DETAILS_FILE
    remove(path)
    if close.count("movement_details"):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        details = "SELECT * REPLACE (round(amount, 2) AS amount) FROM movement_details ORDER BY ALL"
        write_private_csv(path, close.execute(details))


def trace_movements(close: Close) -> list[Finding]:
    """Write `movements` and `movement_details`, and report what restates the past."""
    write_movements(close)
    rules = our_rules(close.settings.quality, "movements")
    findings = []
    for name, rows, amount, partners in close.execute(
        "SELECT rule, count(*), sum(amount), list(DISTINCT partner ORDER BY partner) "
        "FROM movement_details GROUP BY rule ORDER BY rule"
    ).fetchall():
        named = ", ".join(partners[:MAX_PARTNERS_NAMED])
        if len(partners) > MAX_PARTNERS_NAMED:
            named += f" and {counted(len(partners) - MAX_PARTNERS_NAMED, 'other partner')}"
        noun = "claim" if name.endswith("_claim") else "cover"
        file = f"closes/{close.month}/{DETAILS_FILE}"
        detail = f"{counted(rows, noun)} of {named}, which a close lists in {file}"
        findings.append(finding("movements", rules[name], detail, rows, amount))
    close.report("movements", findings)
    return findings
