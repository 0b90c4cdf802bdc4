import pytest
from django.core.checks import run_checks
from django.core.exceptions import ImproperlyConfigured

from mindoff_validation import validate_schema

from .conftest import HEADER


def reported(**options):
    messages = run_checks(tags=["mindoff_validation"], **options)
    return [(message.id.removeprefix("mindoff_validation."), message.hint) for message in messages]


@pytest.mark.parametrize(
    ("setting", "number", "hint"),
    [
        ({"MAX_FAILURE": 1}, "E001", "Did you mean 'MAX_FAILURES'?"),
        ({"ERROR_FORMAT": "problems"}, "E002", "Did you mean 'problem'?"),
        ({"MAX_DEPTH": True}, "E002", "integer"),
        ({"EXPOSE_CONTEXT": "False"}, "E002", "True or False"),
        ({"RESPONSES_ENCODING": "hex"}, "E002", "encoding"),
        ({"RESPONSES_CSV": 5}, "E002", "path"),
        ({"PHONE_REGION": "UK"}, "E002", "region"),
        ([], "E002", "Write"),
        ({"RESPONSES_CSV": "absent.csv"}, "E003", "RESPONSES_CSV"),
    ],
)
def test_wrong_settings(settings, setting, number, hint):
    settings.MINDOFF_VALIDATION = setting
    [(found_number, found_hint)] = reported(include_deployment_checks=True)
    assert found_number == number
    assert hint in found_hint


def test_a_wrong_value_is_never_used(configure):
    configure(DATE_ORDER="DMY")
    with pytest.raises(ImproperlyConfigured, match="Did you mean 'dmy'"):
        validate_schema("03/04/2025", "date")


def test_warnings(settings, configure, csv_file):
    assert reported(include_deployment_checks=True) == []
    settings.MIDDLEWARE = []
    configure(EXPOSE_CONTEXT=True, RESPONSES_CSV=csv_file(f"{HEADER}A,é,a,400".encode("cp1252")))
    assert sorted(dict(reported())) == ["W001", "W002"]
    assert sorted(dict(reported(include_deployment_checks=True))) == ["W001", "W002", "W003"]
