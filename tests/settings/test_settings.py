import pytest

from lossbook.book import Book
from lossbook.core.errors import LossbookError
from lossbook.settings import load_settings

pytestmark = pytest.mark.quick


def load(folder, text, name="book.yaml", encoding="utf-8"):
    (folder / name).write_text(text, encoding=encoding)
    return load_settings(Book(folder))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fx: {}\nnew_busines: {years: 1}", 'line 2.*Did you mean "new_business"'),
        ("new_business:\n  years: many", "line 2, new_business.years: .*integer.*'many'"),
        ("seed: 1\nseed: 2", 'line 2: the key "seed" is given twice'),
        ("fx: {SEK: 0.09\nseed: 2", "line 2"),
        ("fx: {EUR: 2}", "fx.EUR must be 1"),
        ("thresholds: {profitable: 99%}", "must not be above unacceptable"),
        ("new_business: {growth: 5%, target: 100}", "not both"),
    ],
)
def test_a_wrong_setting_is_named_with_its_line(tmp_path, text, message):
    with pytest.raises(LossbookError, match=message):
        load(tmp_path, text)


@pytest.mark.parametrize("name", ["book.yml", "book.yaml.txt"])
def test_settings_under_a_near_name_are_not_passed_over(tmp_path, name):
    with pytest.raises(LossbookError, match=r"Rename it book\.yaml"):
        load(tmp_path, "currency: SEK", name)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_settings_are_read_as_notepad_saves_them(tmp_path, encoding):
    settings = load(tmp_path, "new_business: {growth: {Crédit: 5%}}", encoding=encoding)
    assert settings.new_business.growth == {"Crédit": 0.05}


def chained(first, each, count):
    return "\n".join([first, *(each.format(n=n + 1, before=n) for n in range(count))])


SCENARIO = "scenarios:\n  s0: {lapse: 1%}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: " + "[" * 5000 + "]" * 5000, "line 1: .* nested more than 30 deep"),
        (chained("a0: &a0 [x]", "a{n}: &a{n} [*a{before}]", 99), "nested more than 30 deep"),
        (chained("a0: &a0 [x]", "a{n}: &a{n} [*a{before}, *a{before}]", 25), "50,000 values"),
        (
            chained("a0: &a0 {x: 1}", "a{n}: &a{n} {{<<: [*a{before}, *a{before}]}}", 40),
            "50,000 values",
        ),
        ("fx: &a {SEK: *a}", "alias is inside what it repeats"),
        (chained(SCENARIO, "  s{n}: s{before}", 1100), "scenarios: .* more than 20 deep"),
        (chained(SCENARIO, "  s{n}: [s{before}, s{before}]", 40), '"s10" .* 1,000 shocks'),
    ],
    ids=["deep", "deep aliases", "aliases", "merges", "circle", "deep scenarios", "scenarios"],
)
def test_a_file_that_blows_up_is_refused_at_a_stated_limit(tmp_path, text, message):
    with pytest.raises(LossbookError, match=message):
        load(tmp_path, text)


def test_an_alias_can_share_settings(tmp_path):
    text = "scenarios:\n  a: &shock {lapse: 5%}\n  b: {<<: *shock, country: FR}"
    [shock] = load(tmp_path, text).scenarios["b"]
    assert (shock.lapse, shock.country) == (0.05, ["FR"])
