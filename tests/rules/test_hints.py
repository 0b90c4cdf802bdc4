"""Whoever follows a hint keeps the meaning of the rule that they wrote."""

import pytest

from mindoff_validation import SchemaError
from mindoff_validation.rules import check_rule


def hint_for(rule):
    with pytest.raises(SchemaError) as raised:
        check_rule(rule)
    return str(raised.value)


@pytest.mark.parametrize(
    ("names", "modifier", "key"),
    [
        ("max_length maxLength max_lenght MaxValueValidator le lte max_items", "max", "range"),
        ("min_length min_value ge gte after_or_equal minimum", "min", "range"),
        ("after exclusiveMinimum", "gt", "gt"),
        ("before", "lt", "lt"),
        ("size", "length", "length"),
        ("null allow_null nulable", "nullable", "nullable"),
        ("sometimes", "optional", "optional"),
        ("choices enum", "in", "options"),
        ("nin notIn", "not_in", "excludes"),
        ("pattern regex", "re", "expression"),
        ("distinct", "unique", "unique"),
        ("mimes allowed_extensions", "types", "types"),
        ("max_digits", "digits", "digits"),
        ("decimal_places", "places", "places"),
        ("trim_whitespace", "strip", "transform"),
    ],
)
def test_a_name_from_another_library(names, modifier, key):
    for name in names.split():
        assert f"Did you mean {modifier!r}?" in hint_for(f"str|{name}:5")
        assert f"Did you mean {key!r}?" in hint_for({"type": "str", name: 5})


@pytest.mark.parametrize(
    ("rule", "advice"),
    [
        ("integer", "Did you mean 'int'?"),
        ("numeric", "Did you mean 'decimal'?"),
        ("CharField", "Did you mean 'str'?"),
        ("DateTimeField", "Did you mean 'datetime'?"),
        ({"type": int}, "Did you mean 'int'?"),
        ("str|integer", "the type 'int', which comes first"),
        ("required|email", "the type 'email', which comes first"),
        ("nullable|min:1", "starts with its type"),
        ("str|options:a,b", "Did you mean 'in'?"),
        ("int|range:1,5", "Did you mean 'between'?"),
        ("str|max_length=5", "Did you mean 'max'?"),
        ("str|digits:5", "re:[0-9]{5}"),
        ("file|max_size:2MB", "write 'max'"),
        ({"type": "str", "not_in": ["a"]}, "Did you mean 'excludes'?"),
        ({"type": "str", "max_length": 5}, "('any', N)"),
        ({"type": "str", "max_length-message": "x"}, "Did you mean 'range-message'?"),
        ({"type": "str", "transform": "trim"}, "Did you mean 'strip'?"),
    ],
)
def test_a_name_in_another_place(rule, advice):
    assert advice in hint_for(rule)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("required_unless", "@cross_check"),
        ("required_with_all", "@cross_check"),
        ("required", "Leave it out"),
        ("not_null", "Leave it out"),
        ("allow_blank", "omit_blank"),
        ("confirmed", "same:NAME"),
        ("doesnt_start_with", "re:"),
        ("min_digits", "re:"),
        ("exclude", "Leave the field out"),
        ("not_between", "Choose from"),
        ("not_contains", "Choose from"),
    ],
)
def test_a_name_without_a_counterpart_is_offered_no_lookalike(name, advice):
    for rule in (f"str|{name}", {"type": "str", name: True}):
        assert advice in hint_for(rule)
        assert "Did you mean" not in hint_for(rule)
