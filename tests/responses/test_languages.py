import json

import pytest
from django.utils import translation

from mindoff_validation import mo_response_kit

from ..conftest import HEADER
from ..lint.test_lint import found, lint

CSV = HEADER.rstrip() + (
    ",Title (DE),description_de,title_de-AT,description_pt-BR,title zh_CN,title_old\n"
    "GONE,Gone,It went.,410,Weg,Es ist fort.,Futsch,Foi.,没了,Old\n"
    "LATE,Late,Too late.,410,Spät,,,,,\n"
    "NOT_FOUND,Not found,Our own words.,404,,,,,,\n"
)


@pytest.mark.parametrize(
    ("language", "code", "words"),
    [
        ("en", "GONE", ("Gone", "It went.")),
        (None, "GONE", ("Gone", "It went.")),
        ("de", "GONE", ("Weg", "Es ist fort.")),
        ("de-at", "GONE", ("Futsch", "Es ist fort.")),
        ("de-at", "LATE", ("Spät", "Too late.")),
        ("pt-br", "GONE", ("Gone", "Foi.")),
        ("zh-hans", "GONE", ("没了", "It went.")),
        ("de", "NOT_FOUND", ("Nicht gefunden", "Our own words.")),
        ("fr", "CREATED", ("Créé", "La ressource a été créée.")),
    ],
)
def test_a_row_in_each_language(configure, csv_file, language, code, words):
    configure(RESPONSES_CSV=csv_file(CSV))
    with translation.override(language):
        message = json.loads(mo_response_kit.json_response(code=code).content)["message"]
    assert (message["code"], message["title"], message["description"]) == (code, *words)


@pytest.mark.parametrize(
    "name", ["title_de", "TITLE DE", "Title [de]", "titleDe", "title:DE ", "Title （DE）"]
)
def test_spellings_of_a_column(csv_file, name):
    path = csv_file(f"{HEADER.rstrip()},{name}\nA,a,,400,b\n")
    assert json.loads(lint(path, "--list", "de", "--format=json")[1])[-1]["title"] == "b"


@pytest.mark.parametrize("name", ["title_old", "title_de_old", "title_xx", "titles", "title_2"])
def test_other_columns_stay_extra(csv_file, name):
    assert found(csv_file(f"{HEADER.rstrip()},{name}\nA,a,a,400,\n")) == []


def test_gaps_and_repeats_are_warnings(csv_file):
    header = HEADER.rstrip() + ",title_de,description_de,title_de-AT,title_fr,Title (FR)\n"
    path = csv_file(header + "A,a,a,400,b,b,,,c\nB,a,a,400,b,,,c,\n")
    assert [each[1:] for each in found(path)] == [
        (1, "repeated-language"),
        (1, "missing-translation"),
        (3, "missing-translation"),
    ]
    assert lint(path)[0] == 0


def test_list_takes_a_language_or_a_path(csv_file):
    path = csv_file(CSV)
    assert "Futsch" in lint("--list", "de_AT", path)[1]
    assert "Nicht angemeldet" in lint("--list", "de")[1]
    assert "It went." in lint("--list", path)[1]
    assert lint("--list", "klingon")[0] == 1


def test_fix_keeps_the_columns(csv_file):
    path = csv_file(CSV.replace(",", ";").encode("utf-16"))
    lint(path, "--fix")
    assert path.read_text() == CSV
