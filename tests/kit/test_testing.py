"""`assert_failures`, and the tracebacks that pytest shows."""

import pytest
from django import forms
from django.http import HttpResponse, HttpResponseRedirect
from django.template import engines
from django.template.response import SimpleTemplateResponse
from django.urls import path
from rest_framework import serializers
from rest_framework.decorators import api_view
from rest_framework.response import Response
from rest_framework.test import APIClient, APIRequestFactory

from mindoff_validation import MindoffValidationError, mo_response_kit, validate_schema
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.decorators import ValidatedRequest, validate_request
from mindoff_validation.testing import assert_failures

pytestmark = [pytest.mark.urls(__name__), pytest.mark.django_db]


class Line(serializers.Serializer):
    qty = serializers.IntegerField()


class LineForm(forms.Form):
    qty = forms.IntegerField()


Lines = forms.formset_factory(LineForm, can_delete=True, max_num=2, validate_max=True)


def formset(*rows):
    data = {f"form-{i}-{key}": value for i, row in enumerate(rows) for key, value in row.items()}
    return Lines(data | {"form-TOTAL_FORMS": len(rows), "form-INITIAL_FORMS": 0})


@validate_request(body={"qty": "int"})
def plain(request: ValidatedRequest):
    return HttpResponse(request.validated.body["qty"])


@api_view(["POST"])
def drf(request):
    Line(data=request.data).is_valid(raise_exception=True)
    return Response({})


def page(request):
    template = engines["django"].from_string("{{ form }}")
    return HttpResponse(template.render({"form": LineForm(request.POST)}))


urlpatterns = [path("plain", plain), path("drf", drf), path("page", page)]


@pytest.mark.parametrize("url", ["/plain", "/drf"])
@pytest.mark.parametrize("shape", ["envelope", "problem"])
def test_responses_in_either_format(client, configure, url, shape):
    configure(ERROR_FORMAT=shape)
    response = client.post(url, {}, "application/json")
    assert ("errors" in response.json()) is (shape == "problem")
    assert_failures(response, {"qty": "required"})
    assert_failures(APIClient().post(url, {}, format="json"), {"qty": "required"})
    assert_failures(drf(APIRequestFactory().post("/", {}, format="json")), {"qty": "required"})
    assert_failures(client.post(url, {"qty": 1}, "application/json"), {})


def checked(serializer):
    serializer.is_valid()
    return serializer


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: Line(data={}), {"qty": "required"}),
        (lambda: checked(Line(data={})), {"qty": "required"}),
        (lambda: Line(data=[]), {None: "invalid"}),
        (lambda: Line(data=[{"qty": 1}, {}], many=True), {"[1].qty": "required"}),
        (lambda: Line(data={}, many=True), {None: "not_a_list"}),
        (lambda: Response(checked(Line(data={})).errors, 400), {"qty": "required"}),
        (lambda: LineForm({}), {"qty": "required"}),
        (lambda: formset({"qty": "x", "DELETE": "on"}, {"qty": "x"}), {"[1].qty": "invalid"}),
        (lambda: formset(*[{"qty": 1}] * 3), {None: "too_many_forms"}),
        (lambda: MindoffValidationError(message="no"), {None: "invalid"}),
        (lambda: Line(data={"qty": 1}), {}),
        (lambda: Line(data=[], many=True), {}),
        (lambda: LineForm({"qty": 1}), {}),
        (lambda: formset({"qty": 1}, {}), {}),
        (lambda: HttpResponseRedirect("/"), {}),
    ],
)
def test_a_subject_has_exactly_its_failures(make, expected):
    assert_failures(make(), expected)
    with pytest.raises(AssertionError, match="missing  'other': 'required'"):
        assert_failures(make(), expected | {"other": "required"})
    if expected:
        with pytest.raises(AssertionError, match="extra"):
            assert_failures(make(), {})


def test_a_mismatch_says_what_is_missing_and_what_is_extra():
    for rule in "aab":
        kit.ensure(False, "no", field="qty", rule=rule, is_aggregate=True)
    with pytest.raises(MindoffValidationError) as raised:
        kit.finalize()
    assert_failures(raised, {"qty": ["b", "a", "a"]})
    with pytest.raises(AssertionError) as mismatch:
        assert_failures(raised, {"qty": ["a", "b"], None: "c"})
    assert str(mismatch.value).splitlines()[1:] == [
        "  missing  None: 'c'",
        "  extra    'qty': 'a' (no)",
    ]


def test_a_refusal_that_lists_no_failures_is_not_a_pass(client):
    for response in (client.get("/absent"), mo_response_kit.json_response(code="NOT_FOUND")):
        with pytest.raises(AssertionError, match="status 404, but lists no failures"):
            assert_failures(response, {})


def test_a_page_that_shows_errors_is_not_a_pass(client):
    assert_failures(client.post("/page", {"qty": 1}), {})
    for response in (client.post("/page"), SimpleTemplateResponse("a", {"form": LineForm({})})):
        with pytest.raises(AssertionError, match=r"Pass response.context\['form'\]"):
            assert_failures(response, {})


@pytest.mark.parametrize("subject", [None, True, {}, LineForm(), Lines(), Line(), KeyError("a")])
def test_what_was_not_validated_is_refused(subject):
    with pytest.raises(TypeError):
        assert_failures(subject, {})


@pytest.mark.parametrize("expected", [{"qty": []}, {"qty": None}, [], None])
def test_an_expectation_that_says_nothing_is_refused(expected):
    with pytest.raises(TypeError):
        assert_failures(LineForm({"qty": 1}), expected)


def test_it_reads_a_schemas_error():
    with pytest.raises(MindoffValidationError) as raised:
        validate_schema({"lines": [{}]}, {"lines": [{"qty": "int"}]})
    assert_failures(raised.value, {"lines[0].qty": "required"})


@pytest.mark.parametrize("options", [(), ("--full-trace",)])
def test_tracebacks_end_at_the_users_line(pytester, options):
    pytester.makepyfile(
        """
        from mindoff_validation import *
        from mindoff_validation.testing import assert_failures
        def test_check(): mo_validation_kit.ensure_valid("a", "int")
        def test_native(): mo_validation_kit.ensure_equal(1, 2, is_exception=True)
        def test_schema(): validate_schema(1, "int|betwen:1")
        def test_assertion(): assert_failures(MindoffValidationError(), {})
        """
    )
    result = pytester.runpytest_inprocess("-p", "no:django", "--tb=short", *options)
    result.assert_outcomes(failed=4)
    for module in ("kit/core.py", "/payload.py", "mindoff_validation/testing.py"):
        assert (module in result.stdout.str()) is bool(options)
