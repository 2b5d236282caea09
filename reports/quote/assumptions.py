"""A quote's section on its assumptions and the fidelity of its synthetic portfolio."""

from lossbook.pricing import Quote
from reports.layout import Column, Format, Section, Table
from reports.quote.labels import columns, readable, words


def assumptions_section(quote: Quote) -> Section:
    lines = quote.fidelity.assign(variable=quote.fidelity["variable"].map(words))
    is_share = lines["statistic"] == "share"
    is_pair = lines["statistic"].isin(["correlation", "Cramér's V"])
    lines["of"] = lines["of"].mask(is_pair, lines["of"].map(words))
    levels = lines[~is_share & ~is_pair]
    # One column holds ages, amounts and rates, so rates go in percent.
    is_rate = levels["variable"].isin(["Loan rate", "Insured share"])
    levels = levels.assign(
        variable=levels["variable"].mask(is_rate, levels["variable"] + ", %"),
        **{
            side: levels[side].mask(is_rate, 100 * levels[side]) for side in ("source", "synthetic")
        },
    )

    def compared(kind: Format, **labels: str) -> list[Column]:
        keys = [Column(key, label) for key, label in {"variable": "Variable", **labels}.items()]
        return [*keys, Column("source", "Source", kind), Column("synthetic", "Synthetic", kind)]

    fidelity = [
        Table("Fidelity of shares", lines[is_share], compared("percent", of="Of"), half=True),
        Table(
            "Fidelity of levels",
            levels,
            compared("decimal", statistic="Statistic", of="Of"),
            half=True,
        ),
        Table(
            "Fidelity of dependence",
            lines[is_pair],
            compared("decimal", of="With", statistic="Statistic"),
        ),
    ]
    assumptions = Table(
        "Assumptions",
        readable(quote.assumptions),
        columns(
            "cover", "age", "standard_frequency", "multiplier", "claim_months", "first_year_lapse"
        ),
        "At the mean entry age, for the standard mix of sexes, before selection and loadings. "
        "A claim is paid fewer months if its cover ends first.",
    )
    return Section(
        "Assumptions and portfolio",
        f"The tariff is tested on {quote.tender.portfolio.synthetic_lives:,} synthetic lives, "
        "shown here against their source: the tender's totals, or the book.",
        [assumptions, *(table for table in fidelity if len(table.frame))],
    )
