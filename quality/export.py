"""Our checks as Great Expectations suites, in the files that it saves and loads."""

import json
from collections.abc import Iterator
from typing import Any

from lossbook.schema.columns import EXTRACTS, Extract
from lossbook.settings.quality import QualitySettings
from quality import expectations
from quality.rules import our_rules
from quality.rules.rule import QualityRule


def exported_suites(settings: QualitySettings) -> dict[str, str]:
    """By file name, two suites for each extract, with the limits and severities of `settings`.

    EXTRACT.json is on the extract's own columns. EXTRACT_rules.json is the suite that a close
    runs, on a column for each rule.
    """
    expectations.batch_definition()  # starts Great Expectations offline
    import great_expectations as gx

    limits, files = settings.model_dump(), {}
    for extract in EXTRACTS.values():
        on_rows = [rule for rule in our_rules(settings, extract.name).values() if rule.tests]
        as_run = [(r, expectations.expectation(r.name, r.limits_in(limits))) for r in on_rows]
        on_columns = list(_on_columns(extract, on_rows, limits))
        for name, pairs in ((extract.name, on_columns), (f"{extract.name}_rules", as_run)):
            suite = gx.ExpectationSuite(name, [_described(*pair) for pair in pairs])
            files[f"{name}.json"] = json.dumps(suite.to_json_dict(), indent=2) + "\n"
    return files


def _on_columns(
    extract: Extract, rules: list[QualityRule], limits: dict[str, Any]
) -> Iterator[tuple[QualityRule, Any]]:
    """The rules that need only one column: blanks, codes, and limits on a value."""
    from great_expectations import expectations as gxe

    for rule in rules:
        for name, test in rule.tests.items():
            if test == f"{name} IS NULL":
                yield rule, gxe.ExpectColumnValuesToNotBeNull(column=name)
            elif rule.limits and test == name:
                yield rule, expectations.expectation(name, rule.limits_in(limits))
            elif rule.name in ("unknown_cover", "unknown_code", "unknown_trait"):
                codes = [int(code) if code.isdigit() else code for code in extract[name].codes]
                yield rule, gxe.ExpectColumnValuesToBeInSet(column=name, value_set=codes)


def _described(rule: QualityRule, expectation: Any) -> Any:
    expectation.severity = "warning" if rule.severity == "warning" else "critical"
    expectation.notes = f"{rule.name}: {rule.problem}."
    expectation.meta = {"severity": rule.severity, "remedy": rule.remedy}
    return expectation
