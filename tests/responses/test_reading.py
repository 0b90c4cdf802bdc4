import re

import pytest

from mindoff_validation import MindoffValidationError
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.responses import ResponseRow, load_responses_csv

from ..conftest import HEADER

CLEAN = HEADER + 'SOLD,Épuisé,"Café, ""thé""\nor more",404\nLATE,Late,Too late,409\n'
ROWS = [
    ResponseRow("SOLD", "Épuisé", 'Café, "thé"\nor more', 404),
    ResponseRow("LATE", "Late", "Too late", 409),
]


def separated(delimiter, text=CLEAN):
    return re.sub(",(?! )", delimiter, text)


def faults(path):
    with pytest.raises(MindoffValidationError) as raised:
        load_responses_csv(path)
    found = (re.search(r":(\d+): error \[(.+?)\]", item["message"]) for item in raised.value.data)
    return [(int(match[1]), match[2]) for match in found]


SAME = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "unicode text": separated("\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "semicolons": separated(";"),
    "sep line": "sep=;\r\n" + separated(";"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "title rows": 'Our 5" codes; by title, code\n"Draft\n,,,\n' + CLEAN,
    "blank rows": "\n" + CLEAN.replace("LATE", "\n , ,,\nLATE") + ",,,\n\n",
    "trailing columns": re.sub(r"(status|\d)\n", r"\1,,\n", CLEAN),
    "leading column": "," + re.sub(r"\n([A-Z])", r"\n,\1", CLEAN),
    "typed header": CLEAN.replace(HEADER, " Code ,TITLE,Description\xa0, HTTP Status\n"),
    "wrapped header": CLEAN.replace("http_status", '"HTTP\nStatus"'),
    "other order, and notes": (
        "notes,http_status,description,code,title\n"
        'x,404,"Café, ""thé""\nor more",SOLD,Épuisé\n,409,Too late,LATE,Late\n'
    ),
    "spaces": CLEAN.replace(',"', ' ,\xa0"').replace('",4', '" , 4').replace("LATE", "\xa0late "),
    "404.0": CLEAN.replace("404", "404.0"),
    "4.04E+02": CLEAN.replace("404", "4.04E+02"),
    "full-width digits": CLEAN.replace("404", "\uff14\uff10\uff14"),
    "404,0": separated(";").replace("404", "404,0"),
    "404 Not Found": CLEAN.replace("404", "404 Not Found"),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_files_as_people_save_them_give_the_same_rows(csv_file, content):
    packaged = load_responses_csv(csv_file(HEADER, "none.csv"))
    rows = load_responses_csv(csv_file(content))
    assert [row for code, row in rows.items() if code not in packaged] == ROWS


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", [(1, "empty-file")]),
        ("\ufeff\n,,\n", [(1, "empty-file")]),
        (b"PK\x03\x04\x14\x00", [(1, "workbook")]),
        ("A,a,a,400\n", [(1, "missing-column")]),
        ("code,title,status\n,a,400\n", [(1, "missing-column")] * 2 + [(2, "empty-code")]),
        ("code,title,description,http_status,Title\n", [(1, "repeated-column")]),
        (HEADER + ",,a,\n", [(2, "empty-code"), (2, "empty-title"), (2, "empty-status")]),
        (HEADER + "A B,a,a,400\nß,a,a,400\n", [(2, "invalid-code"), (3, "invalid-code")]),
        (HEADER + 'A,a,"a\nb",400\r\n\r\na,a,a,400\n', [(5, "repeated-code")]),
        (HEADER + 'A,a,"a\u2028b\nc",99\n', [(3, "invalid-status")]),
        (HEADER + "A,a,one, two,400\n", [(2, "extra-cells")]),
        (HEADER + 'A,a,"open,400\nB,,b,400\n', [(2, "unclosed-quote"), (3, "empty-title")]),
        (HEADER + 'A,a,"open,400\nB,b,"b, c",400\n', [(2, "unclosed-quote")]),
        (HEADER + 'A,"a" b,c,400\n', [(2, "stray-quote")]),
        ("A,a,a,400\n" + HEADER, [(1, "row-above-header")]),
        (HEADER + "A,a\0,a,400\n", [(2, "not-text")]),
        ((HEADER + "A,é,,400\n").encode() + b"B,\xe9,,400\n", [(3, "encoding")]),
        (HEADER.encode() + b"A,\xe9 \xc3\xa9,,400\n", [(2, "encoding")]),
        (HEADER.encode() + b"A,\x81,,400\n", [(2, "encoding")]),
    ],
)
def test_every_fault_is_reported_at_its_line(csv_file, content, expected):
    assert faults(csv_file(content)) == expected


@pytest.mark.parametrize("status", ["199", "600", "404.5", "4e2", "404 405", "400 Not Found", "x"])
def test_a_wrong_status(csv_file, status):
    assert faults(csv_file(f"{HEADER}A,a,a,{status}\n")) == [(2, "invalid-status")]


def test_files_that_cannot_be_read(csv_file, tmp_path):
    assert faults(tmp_path / "absent.csv") == [(1, "missing-file")]
    assert faults(tmp_path) == [(1, "unreadable-file")]
    assert faults(csv_file(HEADER + "\n" * 10 * 2**20)) == [(1, "file-too-large")]


def test_a_guessed_encoding_warns_and_a_configured_one_does_not(csv_file, configure, caplog):
    path = csv_file((HEADER + "A,Привет,,400\n").encode("cp1251"))
    load_responses_csv(path)
    assert "RESPONSES_ENCODING" in caplog.text
    caplog.clear()
    configure(RESPONSES_ENCODING="cp1251")
    assert load_responses_csv(path)["A"].title == "Привет"
    assert load_responses_csv(csv_file(HEADER + "A,Привет,,400\n"))["A"].title == "Привет"
    assert not caplog.text


def test_loading_leaves_the_callers_failures_alone(csv_file):
    kit.ensure(False, msg="mine", is_aggregate=True)
    assert len(faults(csv_file(""))) == 1
    assert [item["message"] for item in kit.finalize(return_mode="list")] == ["mine"]


@pytest.mark.parametrize(
    "title", ["ANNULÉ\xa0!", "Payé\xa0»", "Zu groß“", "AMANHÃ…", "PÅ\xa0LAGER", "CAFÉ®"]
)
def test_windows_text_that_is_also_valid_utf8(csv_file, title):
    path = csv_file(f"{HEADER}A,{title},,400\nB,Expiré,,400\n".encode("cp1252"))
    assert load_responses_csv(path)["A"].title == title


@pytest.mark.parametrize("title", ["voilà", "GRÖSSE", "Błąd", "Нет", "没了", "a\xa0!", "l\u2019an"])
def test_a_line_of_utf8_among_windows_text_is_refused(csv_file, title):
    path = csv_file(f"{HEADER}A,{title},,400\n".encode() + b"B,Expir\xe9,,400\n")
    with pytest.raises(MindoffValidationError, match="mixes two encodings"):
        load_responses_csv(path)
