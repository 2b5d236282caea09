"""The stages of a close, as Dagster assets: a module per stage."""

#: In order. These name the modules here, and the folders of `lossbook/steps/`, `sql/` and `tests/`.
#: The steps of `quality` are in the package `quality/`, and those of `publication` in `reports/`.
STAGES = (
    "extracts",
    "quality",
    "history",
    "actuals",
    "reserves",
    "assumptions",
    "ibnr",
    "projection",
    "mortality",
    "results",
    "publication",
    "studies",
)
