"""`deliveries` in book.yaml: what each partner's files hold."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, model_validator

from lossbook.settings.section import Month, Section, as_list

Kind = Literal["full", "in_force", "changes"]


class Delivery(Section):
    """One partner's entry. A kind alone stands for both its policies and its claims."""

    policies: Kind | None = None
    """By default in_force if quality.history states or judges them incomplete, else full."""
    claims: Kind = "full"
    """What its claims files hold."""
    ended: Month | None = None
    """Its covers end with this month, and no later file is expected. Its history stays."""
    withdrawn: bool = False
    """Nothing is carried forward for it: this removes a partner that was loaded by mistake."""
    accept_loss: Annotated[list[Month], BeforeValidator(as_list)] = []
    """The closes at which it may lose over a fifth of its covers."""

    @model_validator(mode="before")
    @classmethod
    def _one_kind_for_both(cls, given: Any) -> Any:
        return {"policies": given, "claims": given} if isinstance(given, str) else given
