"""What is listed here is promised to users. Add to it, but never remove."""

import importlib

import pytest

from ..conftest import run_python

PUBLIC = {
    "": """CompiledSchema Failure MindoffValidationError MindoffValidator Rule SchemaError
        SchemaValidator UnfinalizedError ValidationError compile_schema mo_response_kit
        mo_validation_kit validate_schema Check cross_check""",
    ".admin": "ImportAdminMixin",
    ".apps": "MindoffValidationConfig",
    ".classes": """ValidationConfiguration ValidationContext ValidationFailure ValidationPath
        ValidationResult default_config v validatable validate validate_dict x""",
    ".db": "AggregateModelMixin Lookup",
    ".imports": "ImportResult Row Rows import_rows validate_rows write_template",
    ".forms": "AggregateFormMixin cross_check",
    ".decorators": "Body Headers Query Validated ValidatedRequest validate_request",
    ".drf": """AggregateValidationMixin LiveValidationMixin SchemaField SchemaSerializer
        StrictJSONParser as_drf_error
        cross_check exception_handler""",
    ".errors": """Failure MindoffValidationError SchemaError SchemaWarning UnfinalizedError
        ValidationError""",
    ".middleware": "ValidationMiddleware",
    ".responses": "ResponseRow load_responses_csv mo_response_kit",
    ".rules": "DataResult Rule check_rule register_type validate_data",
    ".schema": """ALLOW_EXTRA PREVENT_EXTRA REMOVE_EXTRA All Any Boolean Coerce Email In Invalid
        Length Lower Match Maybe MultipleInvalid NotIn Optional Range Required Schema SchemaError
        Self Strip Unique Upper Url
        Extra Remove Exclusive Inclusive Union ExactSequence Date Datetime Clamp Replace
        Check Contains Msg humanize_error RequiredFieldInvalid DictInvalid SequenceTypeInvalid
        TypeInvalid ValueInvalid ScalarInvalid CoerceInvalid AnyInvalid AllInvalid MatchInvalid
        RangeInvalid LengthInvalid InInvalid NotInInvalid BooleanInvalid UrlInvalid EmailInvalid
        DateInvalid DatetimeInvalid ContainsInvalid ExclusiveInvalid InclusiveInvalid
        ExactSequenceInvalid""",
    ".schema.humanize": "humanize_error",
    ".testing": "assert_failures",
}


@pytest.mark.parametrize("name", PUBLIC)
def test_public_names(name):
    module = importlib.import_module(f"mindoff_validation{name}")
    assert sorted(module.__all__) == sorted(PUBLIC[name].split())
    assert all(hasattr(module, public) for public in module.__all__)


def test_it_works_without_settings_and_loads_no_optional_library():
    script = """
import sys
import mindoff_validation.classes, mindoff_validation.decorators, mindoff_validation.schema
import mindoff_validation.db, mindoff_validation.forms, mindoff_validation.testing
from mindoff_validation import MindoffValidationError, validate_schema
try:
    validate_schema({"a": "x", "b": "2025-03-04T10:30"}, {"a": "email", "b": "datetime"})
except MindoffValidationError as error:
    print(error)
print(sorted({"rest_framework", "phonenumbers", "pydantic", "tinycss2"} & set(sys.modules)))
"""
    assert run_python("-c", script).stdout.splitlines() == [
        "Aggregated Validation Failed: a: must be an email address",
        "[]",
    ]
