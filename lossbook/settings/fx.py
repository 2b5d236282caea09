"""`fx` in book.yaml: exchange rates, for all time or by month."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PositiveFloat, TypeAdapter, ValidationError

from lossbook.core.months import MONTH_PATTERN

_RATE = TypeAdapter(Annotated[PositiveFloat, Field(allow_inf_nan=False)])


def _checked(given: Any) -> Any:
    """One message for a mistake, where a union of types would give one for each."""
    if not isinstance(given, dict):
        return given
    checked: dict[str, Any] = {}
    for currency, rates in given.items():
        if (code := str(currency).upper()) in checked:
            raise ValueError(f"{code} is given twice")
        if not isinstance(rates, dict):
            checked[code] = rates if _is_file_name(rates) else _rate(code, rates)
            continue
        if not rates:
            raise ValueError(f"{code} has no rate: give one, such as {{2025-01: 0.09}}")
        for month in rates:
            if not MONTH_PATTERN.fullmatch(str(month)):
                raise ValueError(f'{code}: "{month}" is not a month. Write it as 2025-09')
        checked[code] = {month: _rate(f"{code}, {month}", rate) for month, rate in rates.items()}
    return checked


def _is_file_name(value: Any) -> bool:
    return isinstance(value, str) and any(map(str.isalpha, value.rpartition(".")[2].strip("eE")))


def _rate(where: str, value: Any) -> float:
    try:
        return _RATE.validate_python(value)
    except ValidationError:
        raise ValueError(f'{where}: "{value}" is not a rate. Give a number above 0') from None


#: By currency: one rate, rates by month, or a file. Or one file for every currency.
Fx = Annotated[dict[str, float | dict[str, float] | str] | str, BeforeValidator(_checked)]
