from dataclasses import replace

from lossbook.settings.studies import StudySettings


def studying(close, **studies):
    """The close, with these settings under `studies`."""
    settings = close.settings.model_copy(update={"studies": StudySettings(**studies)})
    return replace(close, settings=settings)
