"""`book.yaml`. Every key has a default, so an empty file, or none, is a valid one."""

import re

from pydantic import Field, ValidationInfo, field_validator, model_validator

from lossbook.book import Book
from lossbook.core.errors import LossbookError
from lossbook.language import Code
from lossbook.schema.dimensions import extracts_with
from lossbook.settings.assumptions import AssumptionSettings, CredibilitySettings
from lossbook.settings.deliveries import Delivery
from lossbook.settings.dimensions import Dimensions
from lossbook.settings.experience import Adjustment, ExperienceSettings, ReservingSettings
from lossbook.settings.extracts import ExtractSettings
from lossbook.settings.fx import Fx
from lossbook.settings.loading import load_yaml
from lossbook.settings.loan_types import LoanTypeSettings
from lossbook.settings.operations import OperationSettings
from lossbook.settings.projection import (
    AccountSettings,
    ComputeSettings,
    NewBusinessSettings,
    OutlookSettings,
    PremiumSettings,
    Thresholds,
)
from lossbook.settings.quality import QualitySettings, ReconciliationSettings
from lossbook.settings.retention import RetentionSettings
from lossbook.settings.scenarios import Scenario, resolve
from lossbook.settings.section import Section, is_unset
from lossbook.settings.studies import StudySettings


class Settings(Section):
    name: str | None = Field(None, exclude_if=is_unset)
    """The book's name in its reports. By default, that of its folder."""
    language: Code = Field("en", exclude_if=lambda code: code == "en")
    """Of the dashboard, the workbook and statements: en or fr."""
    year_end_month: int = Field(12, ge=1, le=12, exclude_if=lambda month: month == 12)
    """The last month of the fiscal year of the reports, the bridge, the outlook and the budget."""
    currency: str = Field("EUR", pattern="^[A-Za-z]{3}$")
    """The currency of the marts."""
    fx: Fx = {}
    """Book currency per unit of each other currency: one rate, {SEK: 0.09}; rates from a month on,
    {SEK: {2025-01: 0.09, 2026-01: 0.095}}; or a file, for one currency or for all, such as
    tables/fx.csv."""
    seed: int = Field(0, ge=0, lt=2**32)
    """Seed of everything random in a close."""
    dimensions: Dimensions = Field([], exclude_if=is_unset)
    """Your own columns of the policies extract to break results down by, such as [channel]."""
    extracts: ExtractSettings = ExtractSettings()
    deliveries: dict[str, Delivery] = Field({}, exclude_if=is_unset)
    """By partner, what its files hold: full, in_force or changes. Or each extract apart, such as
    {policies: changes, claims: full}."""
    premiums: PremiumSettings = PremiumSettings()
    quality: QualitySettings = QualitySettings()
    reconciliation: ReconciliationSettings = ReconciliationSettings()
    loan_types: LoanTypeSettings = LoanTypeSettings()
    reserving: ReservingSettings = ReservingSettings()
    adjustments: list[Adjustment] = Field([], exclude_if=is_unset)
    experience: ExperienceSettings = ExperienceSettings()
    assumptions: AssumptionSettings = AssumptionSettings()
    credibility: CredibilitySettings = CredibilitySettings()
    new_business: NewBusinessSettings = NewBusinessSettings()
    accounts: AccountSettings = AccountSettings()
    thresholds: Thresholds = Thresholds()
    outlook: OutlookSettings = Field(OutlookSettings(), exclude_if=is_unset)
    scenarios: dict[str, Scenario | None] = {}
    """By name, a shock, or a list of shocks and of other scenarios' names. A shipped scenario's
    name replaces it, and null turns it off."""
    retention: RetentionSettings = Field(RetentionSettings(), exclude_if=is_unset)
    compute: ComputeSettings = ComputeSettings()
    operations: OperationSettings = OperationSettings()
    studies: StudySettings = StudySettings()

    @field_validator("extracts")
    @classmethod
    def _known_columns(cls, given: ExtractSettings, info: ValidationInfo) -> ExtractSettings:
        given.check_columns(extracts_with(info.data.get("dimensions", [])))
        return given

    @field_validator("scenarios")
    @classmethod
    def _resolvable(cls, given: dict[str, Scenario | None]) -> dict[str, Scenario | None]:
        resolve(given)
        return given

    @field_validator("currency")
    @classmethod
    def _capital_currency(cls, currency: str) -> str:
        return currency.upper()

    @model_validator(mode="after")
    def _own_currency_is_worth_one(self) -> "Settings":
        if isinstance(self.fx, dict) and self.fx.get(self.currency, 1) != 1:
            raise ValueError(f"fx.{self.currency} must be 1: it is the book's own currency")
        return self


def load_settings(book: Book) -> Settings:
    """The book's validated settings: the defaults if it has no book.yaml."""
    if book.settings_file.exists():
        return load_yaml(book.settings_file, Settings)
    for path in sorted(book.root.glob("*")):
        if re.fullmatch(r"book\.ya?ml(\.txt)?", path.name, re.IGNORECASE):
            raise LossbookError(f"{path} would not be read.\nRename it book.yaml.")
    return Settings()
