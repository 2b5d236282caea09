"""The covers from which a rare one takes its prior, where it has no rate of its own."""

from lossbook.settings.assumptions import AssumptionSettings

#: What makes a country's deaths or sickness fewer than the tables', such as underwriting and the
#: kind of people who borrow, acts on these covers too.
RELATED_COVERS = {
    "accidental_death": ["death"],
    "permanent_disability": ["death"],
    "critical_illness": ["death", "disability"],
    "hospitalisation": ["disability"],
    "invalidity": ["disability"],
    "partial_invalidity": ["disability"],
}


def related_covers(settings: AssumptionSettings) -> dict[str, list[str]]:
    """By cover. One with a rate in book.yaml borrows only from the covers that it is a share of."""
    related = dict(RELATED_COVERS)
    for cover, rate in settings.covers.items():
        if rate.form:
            related[cover] = list(rate.share_of or [])
    for override in settings.overrides:
        for cover, rate in override.covers.items():
            if rate.form and not rate.share_of:
                related[cover] = []
    return {cover: others for cover, others in related.items() if others}
