"""A phone number is one that its country's numbering plan has."""

import pytest

from mindoff_validation import mo_validation_kit as kit
from mindoff_validation import validate_schema

from ..conftest import faults

RULES = ["phone", "phone|format:e164", "phone|format:international", "phone|region:GB"]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    "number", ["+9991234567", "+2101234567", "+1415555267", "+4420794609581", "+11234567890"]
)
def test_a_number_that_cannot_exist(rule, number):
    assert faults(number, rule) == [(None, "phone")]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    "number", ["+442079460958", "+390236618300", "+80012345678", "+5491123456789", "+6834002"]
)
def test_a_number_that_can(rule, number):
    assert validate_schema(number, rule) == number


@pytest.mark.parametrize("number", ["+4402079460958", "+330612345678", "+114155552671"])
def test_e164_has_no_trunk_prefix(number):
    assert faults(number, "phone") == [(None, "phone")]
    with pytest.raises(ValueError, match="phone"):
        kit.ensure_phone(number, is_exception=True)


def test_a_number_as_people_write_it_loses_its_trunk_prefix():
    assert validate_schema("+44 (0)20 7946 0958", "phone|format:international") == "+442079460958"
