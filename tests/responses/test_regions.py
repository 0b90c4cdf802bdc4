import json

import pytest
from django.middleware.locale import LocaleMiddleware
from django.utils import translation

from mindoff_validation import mo_response_kit
from mindoff_validation.middleware import ValidationMiddleware

from ..conftest import HEADER
from ..lint.test_lint import found


def with_columns(languages):
    """A file whose text in each language is that language's name."""
    names = "".join(f",title_{each},description_{each}" for each in languages.split())
    cells = "".join(f",{each},{each}" for each in languages.split())
    return f"{HEADER.rstrip()}{names}\nLATE,base,base,410{cells}\n"


@pytest.mark.parametrize(
    ("columns", "header", "served"),
    [
        ("de de-DE de-CH", "de-CH,de;q=0.9", "de-CH"),
        ("de de-DE de-CH", "de-CH;q=0.5, de-de", "de-DE"),
        ("de de-CH", "de,de-CH;q=0.5", "de"),
        ("de de-CH", "de-LU", "de"),
        ("de de-CH", "de,de-CH;q=0", "de"),
        ("fr_CA fr_FR", "fr-FR", "fr_FR"),
        ("es es-419", "es-419", "es-419"),
        ("pt_BR pt_PT", "pt-PT", "pt_PT"),
        ("pt_BR", "pt", "pt_BR"),
        ("de-CH", "fr,de-CH;q=0.5", "base"),
        ("zh-Hans", "zh-TW", "base"),
        ("en-GB", "en", "base"),
        ("en-CA", "en-CA", "en-CA"),
        ("de-CH", ";;q=x,", "base"),
    ],
)
def test_a_client_gets_its_region(configure, csv_file, rf, columns, header, served):
    configure(RESPONSES_CSV=csv_file(with_columns(columns)))
    inner = ValidationMiddleware(lambda request: mo_response_kit.json_response(code="LATE"))
    with translation.override("en"):
        response = LocaleMiddleware(inner)(rf.get("/", headers={"Accept-Language": header}))
    assert json.loads(response.content)["message"]["title"] == served


@pytest.mark.parametrize(
    ("columns", "changes", "is_served"),
    [
        ("de de-CH", {}, True),
        ("de-CH", {"MIDDLEWARE": []}, True),
        ("de de-CH", {"MIDDLEWARE": []}, False),
        ("fr_FR", {"LANGUAGES": [("en", "English")]}, False),
        ("de", {"USE_I18N": False}, False),
        ("fil-PH", {}, False),
    ],
)
def test_a_column_that_is_not_served_is_named(csv_file, settings, columns, changes, is_served):
    for name, value in changes.items():
        setattr(settings, name, value)
    rules = {rule for *_, rule in found(csv_file(with_columns(columns)))}
    assert rules == (set() if is_served else {"unserved-language"})


@pytest.mark.parametrize("language", ["id", "no"])
def test_a_lone_column_may_not_be_a_language(csv_file, settings, language):
    settings.LANGUAGES = [("en", "English"), (language, language)]
    lone = csv_file(f"{HEADER.rstrip()},title_{language}\nA,a,a,400,17\n")
    assert [rule for *_, rule in found(lone)] == ["doubtful-language"]
    assert found(csv_file(with_columns(language))) == []
