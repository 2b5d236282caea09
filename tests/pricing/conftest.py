import pytest
import yaml

from lossbook.steps.pricing import price_file


@pytest.fixture
def price(tmp_path):
    def priced(tender, book=None, **changes):
        path = tmp_path / "tender.yaml"
        path.write_text(yaml.safe_dump(tender | changes, sort_keys=False), encoding="utf-8")
        return price_file(path, book)

    return priced
