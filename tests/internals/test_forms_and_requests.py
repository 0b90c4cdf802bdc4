"""If one of these fails, a new release has changed a private name: mend `internals/`."""

from contextlib import suppress

import pytest
from django.forms import BaseModelForm
from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser
from rest_framework.request import Request

from mindoff_validation.internals.drf_requests import has_parsed_data
from mindoff_validation.internals.model_forms import INSTANCE_CLEANER


def test_a_model_form_has_a_step_for_its_instance():
    assert INSTANCE_CLEANER in vars(BaseModelForm)


@pytest.mark.parametrize(("body", "is_parsed"), [("{}", True), ("null", True), ("{", False)])
def test_drf_shows_what_became_of_parsing(rf, body, is_parsed):
    request = Request(rf.post("/", body, "application/json"), [JSONParser()])
    assert not has_parsed_data(request)
    with suppress(ParseError):
        request.data  # noqa: B018
    assert has_parsed_data(request) is is_parsed
