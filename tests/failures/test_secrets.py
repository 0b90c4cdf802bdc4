import logging
import traceback
from typing import Literal

import pytest
from django.urls import path

from mindoff_validation import Rule, validate_schema
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.classes import v, validate_dict, x
from mindoff_validation.rules import validate_data
from mindoff_validation.schema import All, Coerce, Length, NotIn, Schema

from ..conftest import error_of

SECRET = "hunter2"


class Login:
    password: str = +v(..., x.not_.in_(SECRET))
    again: int = v(lambda text: int(text), alias="password_again")


def raise_it(failures):
    raise failures


@kit.aggregate()
def gathered(data):
    kit.ensure_regex(data["password"], ".{12,}")
    kit.ensure_greater(data["password"], 1)


def forgotten(data):
    with kit.scope():
        kit.ensure_equal(data["password"], "", is_aggregate=True)
    kit.ensure_finite(data["password"])


def by_schema(rule):
    return lambda data: validate_schema(data, {"password": rule}, unknown="reject")


REFUSERS = [
    *map(by_schema, ["str|min:12", f"str|not_in:{SECRET}", "int", "date", "phone|region:US"]),
    *map(by_schema, [Literal["a"], int | None, Rule({"type": "str", "transform": float})]),
    Schema({"password": All(Length(min=12), NotIn([SECRET])), "password_again": Coerce(complex)}),
    lambda data: validate_data(data, {"password": "email"}, raise_exceptions=True),
    lambda data: validate_dict(Login, data).or_else(raise_it),
    gathered,
    forgotten,
]
DATA = {"password": SECRET, "password_again": SECRET}

urlpatterns = [path("<int:index>", lambda request, index: REFUSERS[index](DATA))]


@pytest.mark.urls(__name__)
@pytest.mark.django_db
@pytest.mark.parametrize("index", range(len(REFUSERS)))
def test_a_rejected_password_is_shown_nowhere(client, caplog, index):
    caplog.set_level(logging.DEBUG)
    error, response = error_of(REFUSERS[index], DATA), client.get(f"/{index}")
    assert response.status_code == 400
    shown = [response.content.decode(), caplog.text, str(error), repr(error), repr(error.failures)]
    assert SECRET not in "".join(shown + traceback.format_exception(error))
