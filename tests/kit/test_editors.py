"""What an editor shows: docstrings and types."""

import doctest
import inspect

import pytest

from mindoff_validation import MindoffValidator
from mindoff_validation.decorators import ValidatedRequest
from mindoff_validation.testing import assert_failures

from ..conftest import ROOT, run_python

CHECKS = [getattr(MindoffValidator, n) for n in dir(MindoffValidator) if n.startswith("ensure")]

TYPED = """
from typing import assert_type
from django.http import HttpRequest, HttpResponse
from django.urls import path
from rest_framework.decorators import api_view
from rest_framework.response import Response
from rest_framework.views import APIView
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.decorators import Validated, ValidatedRequest, validate_request
from mindoff_validation.testing import assert_failures

def one_class(x: object) -> None:
    if kit.ensure_type(x, int, field="x", is_aggregate=True):
        assert_type(x, int)

def two_classes(x: object) -> None:
    if kit.ensure_type(x, (int, str)):
        assert_type(x, int | str)

def guard(x: str | None) -> None:
    if not kit.ensure_not_none(x, rule="needed"):
        assert_type(x, str | None)
        return
    assert_type(x, str)

def a_gathered_failure_goes_on(x: int | None) -> None:
    kit.ensure_not_none(x)
    kit.ensure_type(x, int)
    assert_type(x, int | None)

def any_classes(x: object, classes: tuple[type, ...]) -> None:
    kit.ensure_type(x, classes)
    kit.ensure_type(x, int | None)

@validate_request(body={"a": "int"})
def view(request: ValidatedRequest) -> HttpResponse:
    assert_type(request.validated, Validated)
    return HttpResponse(request.validated.body["a"] + request.path)

@api_view(["POST"])
@validate_request(body={"a": "int"})
def drf_view(request: ValidatedRequest) -> Response:
    return Response([request.validated.body, request.query_params])

class View(APIView):
    @validate_request(body={"a": "int"})
    def post(self, request: ValidatedRequest) -> Response:
        self.check_permissions(request)
        return Response(request.validated.body)

@validate_request(body={"a": "int"})
def usual_view(request: HttpRequest, pk: int) -> HttpResponse:
    return view(request)

assert_type(usual_view(request=HttpRequest(), pk=1), HttpResponse)
urls = [path("", view), path("drf", drf_view)]

def test(subject: object) -> None:
    assert_failures(subject, {})
    assert_failures(subject, {"a": "type"})
    assert_failures(subject, {"a": ["type", "range"], None: "ensure"})
"""


@pytest.mark.parametrize("function", [*CHECKS, assert_failures], ids=lambda each: each.__name__)
def test_a_docstring_names_each_argument_and_what_is_raised(function):
    arguments, _ = inspect.getdoc(function).split("Args:")[1].split("Raises:")
    for name in inspect.signature(function).parameters.keys() - {"self"}:
        assert f"\n    {name}: " in arguments


@pytest.mark.parametrize(
    "documented",
    [each for each in (*CHECKS, assert_failures, ValidatedRequest) if ">>>" in each.__doc__],
    ids=lambda each: each.__name__,
)
def test_a_docstrings_example_runs(documented):
    [test] = doctest.DocTestFinder(recurse=False).find(documented, documented.__name__)
    results = doctest.DocTestRunner().run(test)
    assert results.attempted
    assert not results.failed


def test_mypy_narrows_and_knows_the_validated_request(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "use.py").write_text(TYPED)
    output = run_python("-m", "mypy", tmp_path / "use.py", env={"MYPYPATH": str(ROOT)}).stdout
    assert output.startswith("Success"), output
