"""The base class and the common field types of settings."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from lossbook.core.messages import suggestion
from lossbook.core.months import MONTH_PATTERN


def _fraction(value: Any) -> Any:
    if isinstance(value, str) and value.strip().endswith("%"):
        return float(value.strip().removesuffix("%")) / 100
    return value


def as_month(given: Any) -> str:
    if not MONTH_PATTERN.fullmatch(str(given)):
        raise ValueError(f'"{given}" is not a month. Write it as 2026-01')
    return str(given)


def as_list(given: Any) -> Any:
    """One value stands for a list of one."""
    return given if given is None or isinstance(given, list | tuple) else [given]


def is_unset(value: Any) -> bool:
    """For a key added since the first release: left unset, it stays out of the settings' hash.

    So an upgrade does not make the settings of earlier closes seem to have changed.
    """
    return not (value.model_dump(exclude_defaults=True) if isinstance(value, BaseModel) else value)


#: A number that may be written as a percentage: 0.15 or 15%.
Rate = Annotated[float, BeforeValidator(_fraction)]
Share = Annotated[Rate, Field(ge=0, le=1)]
Month = Annotated[str, BeforeValidator(as_month)]


class Section(BaseModel):
    """Settings that refuse an unknown key, and suggest the nearest known one."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if given is None:  # a heading with nothing under it
            return {}
        if isinstance(given, dict):
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in given:
                if key not in known:
                    raise ValueError(f'unknown key "{key}". {suggestion(str(key), known)}')
        return given
