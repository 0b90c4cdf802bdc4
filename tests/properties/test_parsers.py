"""Our own parsers give a result or a clear error, whatever they are fed."""

import csv
import io
import itertools
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mindoff_validation import MindoffValidationError, SchemaError, compile_schema
from mindoff_validation.reading.json_text import JsonError, read_json
from mindoff_validation.responses import load_responses_csv
from mindoff_validation.responses.csv_records import split_records
from mindoff_validation.responses.findings import Report
from mindoff_validation.rules import check_rule
from mindoff_validation.rules.dicts import KEYS
from mindoff_validation.rules.syntax import MODIFIERS
from mindoff_validation.rules.types import TYPES

from ..conftest import HEADER
from .conftest import AWKWARD, TEMPTING, json_values


def joined(pieces, most=10):
    return st.lists(st.sampled_from(pieces) | st.text(max_size=2), max_size=most).map("".join)


ARGUMENTS = joined(
    [*TEMPTING, ",", "any", "(", "[[", "\\", "|", ":to:", "{99999999999}", "9" * 5000], 3
)
modifiers = st.builds(
    "|{}{}{}".format, st.sampled_from(MODIFIERS), st.sampled_from(":: "), ARGUMENTS
)
rule_strings = st.builds(
    lambda *parts: parts[0] + parts[1] + "".join(parts[2]),
    st.sampled_from(list(TYPES)),
    st.sampled_from(["", "", "", ":2", ":1:to:x", ":msg:", ":"]),
    st.lists(modifiers, max_size=2),
)


@pytest.mark.filterwarnings("ignore:Possible:FutureWarning")  # From `re`, on odd patterns.
@given(st.lists(rule_strings | st.text(), min_size=5, max_size=5), json_values)
def test_rule_strings(rules, value):
    for rule in rules:
        try:
            schema = compile_schema({"a": rule})
        except SchemaError as error:
            assert error.path == ("a",)
        else:
            key = schema.tree.fields[0].key
            errors = []
            schema.run({key: value}, errors)
            assert all(failure.path[0] == key for failure in errors)
            assert json.dumps(schema.json_schema(), allow_nan=False)


@pytest.mark.parametrize(
    "name", ["int", "float", "decimal", "date", "str", "phone", "list", "dict", "object"]
)
def test_rule_dicts(name):
    for key, value in itertools.product(KEYS, [*AWKWARD, *((value, value) for value in AWKWARD)]):
        try:
            check_rule({"type": name} | {key: value})
        except SchemaError as error:
            assert error.reason


CSV_PIECES = [
    HEADER,
    "code",
    "A",
    "a",
    ",",
    ";",
    "\t",
    '"',
    '""',
    "\n",
    "\r",
    "400",
    "sep=",
    "é",
    "\xa0",
]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]


@given(joined(CSV_PIECES, 25), st.sampled_from(ENCODINGS), st.binary(max_size=2), st.booleans())
def test_the_catalogue_reader(csv_file, text, encoding, tail, has_header):
    path = csv_file((HEADER * has_header + text).encode(encoding, "replace") + tail)
    try:
        rows = load_responses_csv(path)
    except MindoffValidationError as error:
        assert all(item["message"].startswith(f"{path}:") for item in error.data)
    else:
        assert all(row.title and 200 <= row.http_status <= 599 for row in rows.values())


cells = st.text('a",;\t\n ', max_size=5).map(lambda text: f"<{text}>") | st.just("")


@given(
    st.lists(st.lists(cells, min_size=1, max_size=4).filter(any), max_size=4),
    st.sampled_from(",;\t"),
)
def test_records_are_split_as_the_csv_module_wrote_them(rows, delimiter):
    text, report = io.StringIO(), Report("")
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    assert [record.cells for record in split_records(text.getvalue(), delimiter, report)] == rows
    assert report.findings == []


def depth_of(value):
    inner = value.values() if isinstance(value, dict) else value
    return 1 + max(map(depth_of, inner), default=0) if isinstance(value, dict | list) else 0


@given(json_values, joined(list('[]{}",:\\1')))
def test_json_text(value, noise):
    for text in (json.dumps([noise, value]), noise):
        try:
            result = read_json(text, 2)
        except JsonError as error:
            assert text is noise or (error.rule, depth_of(value) > 1) == ("depth", True)
        else:
            assert result == json.loads(text)
            assert depth_of(result) <= 2
