"""Settings of the classifier that tells mortgages from consumer loans."""

from pydantic import Field, PositiveFloat

from lossbook.settings.section import Section, Share


class LoanTypeSettings(Section):
    """`loan_types` in book.yaml."""

    trees: int = Field(150, ge=1, le=2000)
    """Trees in the random forest."""
    depth: int = Field(20, ge=1, le=100)
    """Greatest depth of a tree."""
    features_per_split: int = Field(4, ge=1, le=6)
    """Features tried at each split."""
    search: bool = False
    """Choose depth, features per split and leaf size by cross-validation, grouped by person."""
    min_labels: int = Field(30, ge=8)
    """Labelled loans of each type that the forest needs. With fewer, the rule decides."""
    max_labels: int = Field(20_000, ge=100)
    """Most loans drawn from the book's labelled policies, and from the `loans` extract."""
    rescale_amounts: bool = True
    """Scale the amounts of the `loans` extract to the book's, at the same mortgage share."""
    mortgage_share: Share | None = None
    """The book's share of mortgages, for that scaling. By default it is estimated from terms."""
    consumer_max_amount: PositiveFloat | None = None
    """The rule: a larger loan is a mortgage. In the book's currency; by default 75,000 euros."""
    consumer_max_months: int = Field(84, ge=1)
    """The rule: a longer loan is a mortgage."""
