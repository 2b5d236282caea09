"""The dimensions that results are broken down by, and the columns that may not be one."""

from collections.abc import Sequence
from dataclasses import replace

from lossbook.schema.columns import EXTRACTS, PERSONAL, POLICIES, Column, Extract
from lossbook.schema.names import header_keys, header_words

#: Every close has these.
STANDARD = ("underwriting_year", "entry_age_band", "sex")
#: Columns of ours that book.yaml may add. They are given as checked, in our codes.
OPTIONAL = ("smoker", "premium_type", "repayment", "loan_type")
#: What every breakdown is also by.
LEVELS = ("basis", "year", "country", "partner", "product", "scheme_id", "cover")
UNKNOWN = "(unknown)"
#: Room for France's departments and Italy's provinces.
MAX_VALUES = 120

_PERSONAL_WORDS = {
    *("surname", "forename", "firstname", "lastname", "prenom", "patronyme", "cognome"),
    *("email", "courriel", "phone", "telephone", "address", "adresse", "street"),
    *("iban", "ssn", "nir", "passport", "passeport", "dob", "birthdate", "birthday"),
}
#: A header made only of these is a person's name.
_NAME_WORDS = {
    *("name", "nom", "nome"),
    *("first", "last", "full", "family", "given", "maiden", "customer", "client", "insured"),
    *("borrower", "policyholder", "assure", "emprunteur", "famille", "naissance"),
}


def identifies_people(header: str) -> bool:
    """Whether a column's name shows that it holds personal data.

    >>> [identifies_people(name) for name in ("E-mail", "Customer name", "branch_name", "DOB")]
    [True, True, False, True]
    """
    words, keys = set(header_words(header)), header_keys(header)
    ours = (name for c in POLICIES.columns if c.name in PERSONAL for name in (c.name, *c.synonyms))
    return bool(
        (words | keys) & _PERSONAL_WORDS
        or words <= _NAME_WORDS
        or any(keys & header_keys(name) for name in ours)
    )


def own_columns(dimensions: Sequence[str]) -> list[str]:
    """Those of the dimensions of book.yaml that are the user's own columns."""
    return [name for name in dimensions if name not in STANDARD + OPTIONAL]


def extracts_with(dimensions: Sequence[str]) -> dict[str, Extract]:
    """The extracts, with the user's own columns after those of the policies."""
    own = tuple(Column(name, "text", "A dimension.") for name in own_columns(dimensions))
    return EXTRACTS | {"policies": replace(POLICIES, columns=POLICIES.columns + own)}
