"""From the covers in force at the previous close to those in force at this one."""

from lossbook.book.files import remove
from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.core.findings import Finding
from lossbook.core.messages import counted
from lossbook.core.months import add_months, month_end
from lossbook.steps.history.previous_close import earlier
from quality.findings import finding
from quality.reject_files import write_private_csv
from quality.rules import rules_for

NAMED_PARTNERS = 5
DETAILS_FILE = "movements.csv"


def trace_movements(close: Close) -> list[Finding]:
    """Write `movements` and `movement_details`, and report what restates the past."""
    close.execute(statement("cover_states"))
    with earlier(close, "schemes", "policies", "claims") as month:
        values = {
            "previous_month": month,
            "opening_date": month_end(month or add_months(close.month, -1)),
            "premiums_are_current": bool(close.settings.premiums.current),
        }
        close.build("movement_details", **values)
        close.build("movements", **values)

    path = close.book.close_folder(close.month) / DETAILS_FILE
    remove(path)
    if close.count("movement_details"):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        details = "SELECT * REPLACE (round(amount, 2) AS amount) FROM movement_details ORDER BY ALL"
        write_private_csv(path, close.execute(details))

    rules = rules_for(close.settings.quality)["movements"]
    findings = []
    for name, rows, amount, partners in close.execute(
        "SELECT rule, count(*), sum(amount), list(DISTINCT partner ORDER BY partner) "
        "FROM movement_details GROUP BY rule ORDER BY rule"
    ).fetchall():
        named = ", ".join(partners[:NAMED_PARTNERS])
        if len(partners) > NAMED_PARTNERS:
            named += f" and {counted(len(partners) - NAMED_PARTNERS, 'other partner')}"
        noun = "claim" if name.endswith("_claim") else "cover"
        detail = f"{counted(rows, noun)} of {named}, listed in closes/{close.month}/{DETAILS_FILE}"
        findings.append(finding("movements", rules[name], detail, rows, amount))
    close.report("movements", findings)
    return findings
