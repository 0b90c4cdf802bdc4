"""A value written in a rule means what it would mean in the input."""

import pytest

from mindoff_validation import Rule, validate_schema

from ..conftest import faults

ID = "550e8400-e29b-41d4-a716-446655440000"


@pytest.mark.parametrize(
    ("items", "written", "same", "other"),
    [
        ("date", "2025-03-04", "4 March 2025", "2025-03-05"),
        ("int", "1", 1, 2),
        ("decimal", "0.10", 0.1, 0.2),
        ("uuid", ID.upper(), ID, "6" + ID[1:]),
        ("str|lower", "Admin", "ADMIN", "user"),
        ({"n": "int"}, {"n": "1"}, {"n": 1}, {"n": 2}),
    ],
)
def test_a_value_looked_for_in_a_list_takes_the_type_of_its_items(items, written, same, other):
    excluding = Rule({"items": items, "excludes": [written]})
    assert (faults([same], excluding), faults([other], excluding)) == ([(None, "not_in")], [])
    for key in ("contains", "startswith", "endswith"):
        wanting = Rule({"items": items, key: [written]})
        assert (len(faults([same], wanting)), len(faults([other], wanting))) == (0, 1)


def test_options_take_the_fields_transforms():
    assert faults("Admin", "str|lower|not_in:Admin") == [(None, "not_in")]
    assert validate_schema("ADMIN", "str|lower|in:Admin,User") == "admin"
    assert faults("ADMIN", "str|in:Admin,User") == [(None, "in")]
