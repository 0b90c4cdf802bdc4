import gettext
import pickle
import re
import runpy

import pytest
from django.utils import translation

from example_project.demo import BAD_ORDER
from mindoff_validation import validate_schema

from ..conftest import ROOT, error_of

MESSAGES = runpy.run_path(str(ROOT / "scripts" / "messages.py"))
PACKAGE, EXAMPLE = MESSAGES["PACKAGE"], MESSAGES["EXAMPLE"]
LANGUAGES = ["de", "fr", "es", "pt_BR", "it", "nl", "pl", "ru", "ja", "zh_Hans"]


@pytest.fixture(scope="module")
def sources():
    return {app: MESSAGES["source_messages"](app) for app in (PACKAGE, EXAMPLE)}


def placeholders(text):
    return sorted(re.findall(r"%(?:\(\w+\))?.?", text))


@pytest.mark.parametrize(
    ("app", "language"), [*((PACKAGE, each) for each in LANGUAGES), (EXAMPLE, "de")]
)
def test_a_catalogue_is_whole_and_compiled(sources, app, language):
    path = app / "locale" / language / "LC_MESSAGES" / "django.po"
    catalog, expected = MESSAGES["read"](path), {}
    assert "Model-translated" in catalog.header_comment
    assert {(m.context, m.id) for m in catalog} == {(m.context, m.id) for m in sources[app]}
    for message in filter(lambda each: each.id, catalog):
        english = message.id[0] if message.pluralizable else message.id
        key = f"{message.context}\x04{english}" if message.context else english
        forms = message.string if message.pluralizable else [message.string]
        assert all(forms), english
        assert not message.fuzzy, english
        assert all(placeholders(form) == placeholders(english) for form in forms), english
        if message.pluralizable:
            expected |= {(key, index): forms[index] for index in range(catalog.num_plurals)}
        else:
            expected[key] = message.string
    with path.with_suffix(".mo").open("rb") as file:
        compiled = gettext.GNUTranslations(file)
    assert compiled.info()["plural-forms"] == catalog.plural_forms
    assert {key: text for key, text in compiled._catalog.items() if key} == expected


@pytest.mark.parametrize(
    ("language", "schema", "message"),
    [
        ("en", "str|min:1", "must be at least 1 character long"),
        ("en", "str|min:2", "must be at least 2 characters long"),
        ("sv", "str|min:1", "must be at least 1 character long"),
        ("pl", "str|min:1", "musi mieć co najmniej 1 znak"),
        ("pl", "str|min:22", "musi mieć co najmniej 22 znaki"),
        ("pl", "str|min:12", "musi mieć co najmniej 12 znaków"),
        ("es", "str|min:2", "debe tener al menos 2 caracteres"),
        ("pt-br", "str|min:2", "deve ter no mínimo 2 caracteres"),
        ("en", int | list[int], "must be one of: int, list"),
        ("de-at", int | list[int], "muss einer dieser Werte sein: Ganzzahl, Liste"),
        ("zh-hans", "str|in:int,list", "必须是以下之一：int、list"),
    ],
)
def test_plurals_lists_and_type_names(language, schema, message):
    with translation.override(language):
        assert error_of(validate_schema, "", schema).data[0]["message"] == message


def test_a_pickled_error_keeps_its_words():
    stored = (ROOT / "tests" / "stored" / "error-1.pickle").read_bytes()
    english = str(pickle.loads(stored))
    with translation.override("de"):
        assert str(pickle.loads(stored)) == english


@pytest.mark.django_db
def test_the_example_answers_in_german(client):
    def ask(language):
        headers = {"Accept-Language": language}
        return [
            client.post("/orders/", BAD_ORDER, "application/json", headers=headers).json(),
            client.post("/price/", {"lines": [5]}, "application/json", headers=headers).json(),
            client.get("/stock/TEA/", headers=headers).json(),
            client.get("/delivery/", headers=headers).json(),
            client.get("/orders/0/", headers=headers).json(),
        ]

    for english, german in zip(ask("en"), ask("de-AT, en;q=0.5"), strict=True):
        pairs = zip(
            [english["message"], *english["data"]],
            [german["message"], *german["data"]],
            strict=True,
        )
        for one, other in pairs:
            differing = {key for key in one if one[key] != other[key]}
            assert differing == one.keys() & {"title", "description", "message"}
