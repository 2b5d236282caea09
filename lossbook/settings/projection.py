"""What is projected: new business."""

from pydantic import Field

from lossbook.settings.section import Rate, Section


class NewBusinessSettings(Section):
    years: int = Field(3, ge=0, le=20)
    growth: Rate | None = Field(None, ge=-1)
