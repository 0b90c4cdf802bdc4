import csv
import io
import tracemalloc

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import given
from hypothesis import strategies as st

from mindoff_validation.tables import TableError

from .conftest import opened, read

TEXT = "name,note\nZoë,x\n"
ROWS = {2: ["Zoë", "x"]}


class Pipe:
    def __init__(self, file):
        self.read = file.read


@pytest.mark.parametrize(
    "source",
    [
        io.StringIO(TEXT),
        io.StringIO("\ufeff" + TEXT),
        Pipe(io.StringIO(TEXT)),
        Pipe(io.BytesIO(TEXT.encode("cp1252"))),
        SimpleUploadedFile("members.xlsx", TEXT.encode()),
        *(TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        TEXT.replace("\n", "\r"),
        TEXT.replace("\n", "\r\n") + "\x1a",
        TEXT.replace("ë", "e\u0308"),
        *(TEXT.replace(",", delimiter) for delimiter in ";\t|"),
        "sep=^\n" + TEXT.replace(",", "^"),
        'name,note\n\xa0"Zoë" , x\t',
    ],
)
def test_sources_and_spellings_give_the_same_rows(source):
    assert read(source) == ROWS


def test_a_path_is_read(tmp_path):
    (tmp_path / "a.csv").write_bytes(TEXT.encode())
    assert read(tmp_path / "a.csv") == ROWS


def test_the_callers_file_is_read_from_its_start_and_left_open():
    file = io.BytesIO(TEXT.encode())
    assert read(file) == read(file) == ROWS


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    with opened('"Our\nmembers"\n\nname;note\n"a\nb";1\n\n;\nc;2') as table:
        assert (table.header.number, table.delimiter) == (3, ";")
        assert [(row.number, row.cells[0]) for row in table.rows()] == [(4, "a\nb"), (7, "c")]
        assert table.fraction_read(7) == 1


def test_without_a_known_column_the_first_row_is_the_header():
    with opened("\n;;\na;b,c;d\n1,2,3,4,5") as table:
        assert table.header.cells == ["a", "b,c", "d"]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ('a,"b\nc,d', {2: ("quote", (1,)), 3: ["c", "d"]}),
        ('"a"b,c\nd,e', {2: ("quote", (0,)), 3: ["d", "e"]}),
        ('"a\nb,c\n"d\ne",f', {2: ("quote", (0,)), 3: ["b", "c"], 4: ["d\ne", "f"]}),
        ("a," + "x" * 100_001 + "\nb,c", {2: ("size", (1,)), 3: ["b", "c"]}),
        ('a,"' + "x,y\n" * 300_000 + '"\nb,c', {2: ("size", (1,)), 3: ["b", "c"]}),
    ],
    ids=range(5),
)
def test_a_broken_cell_spoils_only_its_row(rows, expected):
    assert read("name,note\n" + rows) == expected


def test_memory_stays_flat_after_a_quote_that_is_never_closed():
    content = b'name,note\n"a\n' + (b"b," + b"c" * 1000 + b"\n") * 20_000
    tracemalloc.start()
    try:
        with opened(content) as table:
            assert sum(1 for _ in table.rows()) == 20_001
        assert tracemalloc.get_traced_memory()[1] < len(content) * 0.75
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("content", "rule", "words"),
    [
        (b"", "empty", "no filled row"),
        (b"sep=;\n;;\n \n", "empty", "no filled row"),
        (b'name,note\n"\xc3\xa9\n",b\n' + b"a,b\r\n" * 30_000 + b"\xe9,b", "encoding", "row 30003"),
        ("name\nИван".encode("cp1251"), "encoding", "row 2"),
        ("name\nWałęsa".encode("cp1250"), "encoding", "row 2"),
        ("name\nRenée".encode("mac-roman"), "encoding", "row 2"),
        ("name\nabc".encode("utf-16")[:-1], "encoding", "row 2"),
        (b"name,note\na,b\nc\0,d\n", "format", "row 3"),
        (b'name,"note\na,b', "format", "header in row 1"),
        (b"%PDF-1.7", "format", "not CSV"),
        (b"name\na\n" + b"x" * 1_000_001 + b"\nb", "size", "row 3"),
        (b"name" + b",a" * 1000, "size", "columns"),
    ],
    ids=range(12),
)
def test_a_bad_file_is_refused_before_any_row(content, rule, words):
    with pytest.raises(TableError, match=words) as caught:
        opened(content)
    assert caught.value.rule == rule


def test_a_named_encoding_is_obeyed_unless_the_file_has_a_mark():
    assert read("name\nИван".encode("cp1251"), encoding="cp1251") == {2: ["Иван"]}
    assert read("name\né", encoding="latin-1") == {2: ["Ã©"]}
    assert read(TEXT.encode("utf-8-sig"), encoding="cp1251") == ROWS


@pytest.mark.parametrize("encoding", ["ascii", "utf-16", "utf-32", "no-such", "hex", "idna"])
def test_a_wrong_encoding_is_refused(encoding):
    with pytest.raises(TableError) as caught:
        opened(TEXT, encoding=encoding)
    assert caught.value.rule == "encoding"


def test_a_guess_is_told():
    assert opened(TEXT.encode("cp1252")).code_page
    assert not opened(TEXT).code_page


cells = st.text('a",;\n é', max_size=6).map(str.strip)


@given(st.lists(st.lists(cells, min_size=1, max_size=3).filter(any), max_size=5))
def test_rows_are_read_as_the_csv_module_wrote_them(rows):
    text = io.StringIO()
    csv.writer(text).writerows([["name", "note"], *rows])
    assert read(text) == dict(enumerate(rows, 2))
