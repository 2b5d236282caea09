import json

import pandas as pd
import pytest

from lossbook.assumptions import overrides, standard_claim_months
from lossbook.close.database import connect
from lossbook.close.stored_settings import store_settings, stored_settings
from lossbook.settings import Settings

pytestmark = pytest.mark.quick


def kept(**given):
    with connect() as db:
        store_settings(db, Settings.model_validate(given))
        return stored_settings(db), json.loads(db.execute("FROM settings").fetchall()[0][0])


def test_a_close_keeps_the_default_rates_of_its_day(monkeypatch):
    settings, _ = kept()
    covers = overrides.DEFAULTS.covers
    longer = covers["disability"].model_copy(update={"claim_months": {0: 9.0}})
    later = overrides.DEFAULTS.model_copy(update={"covers": covers | {"disability": longer}})
    monkeypatch.setattr(overrides, "DEFAULTS", later)
    cells = pd.DataFrame({"cover": ["disability"]})
    assert standard_claim_months(cells, Settings().assumptions).tolist() == [9]
    assert standard_claim_months(cells, settings.assumptions).tolist() == [5.5]


def test_a_close_knows_which_settings_were_given_and_keeps_no_secret():
    settings, stored = kept(accounts={"discount": 0.02}, operations={"webhook": "http://x/hush"})
    assert settings.accounts.model_fields_set == {"discount"}
    assert "hush" not in str(stored)
