"""Our answers beside other packages' parsers, handlers and exceptions."""

from dataclasses import dataclass

import pytest
from django.contrib.auth.models import Group
from django.db import transaction
from django.http import JsonResponse
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.urls import path
from django.utils.decorators import method_decorator
from django.views import View
from djangorestframework_camel_case.parser import CamelCaseJSONParser, CamelCaseMultiPartParser
from djangorestframework_camel_case.render import CamelCaseJSONRenderer
from rest_framework import exceptions, serializers, views
from rest_framework.response import Response

from mindoff_validation import mo_validation_kit as kit
from mindoff_validation import validate_schema
from mindoff_validation.decorators import Body, Query, validate_request
from mindoff_validation.drf import as_drf_error
from mindoff_validation.errors import SchemaWarning

from ..conftest import error_of, wire

pytestmark = [pytest.mark.urls(__name__), pytest.mark.django_db]

JSON = "application/json"


class Lines(serializers.Serializer):
    order_lines = serializers.ListField(child=serializers.IntegerField())


class Camel(views.APIView):
    parser_classes = (CamelCaseJSONParser, CamelCaseMultiPartParser)
    renderer_classes = (CamelCaseJSONRenderer,)

    def post(self, request):
        Lines(data=request.data).is_valid(raise_exception=True)

    @validate_request(body={"ship_to": {"post_code": str}}, query={"dry_run": bool})
    def put(self, request):
        return Response(request.validated.body)

    @validate_request(body={"gift": "bool|default:false|alias:giftWrap"})
    def patch(self, request):
        return Response()


class Refusing(views.APIView):
    def post(self, request):
        raise getattr(exceptions, request.data["error"])(request.data["detail"])


def catch_all(error, context):
    return views.exception_handler(error, context) or Response(status=500)


class Checking(views.APIView):
    @transaction.atomic
    @validate_request(body={"name": str})
    def post(self, request):
        Group.objects.create(name=request.validated.body["name"])
        kit.ensure_equal(1, 2, field="name")


@dataclass
class Line:
    sku: str


class Base(View):
    @validate_request
    def post(self, request, line: Body[Line], page: Query[int] = 1):
        kit.ensure_not_equal(line.sku, "gone", field="sku")
        return JsonResponse([line.sku, page], safe=False)


class Child(Base):
    @validate_request
    def post(self, request, line: Body[Line]):
        response = super().post(request, Line(line.sku.lower()))
        Group.objects.create(name=request.validated.body.sku)
        return response

    @method_decorator(validate_request)
    def put(self, request, line: Body[Line]):
        return self.post(request, line=line)


urlpatterns = [
    path(f"{view.__name__}/", view.as_view()) for view in (Camel, Refusing, Checking, Child)
]


def test_fields_are_in_camel_case_where_the_client_wrote_them_so(client, settings):
    assert wire(client.post("/Camel/", {"orderLines": ["x"]}, JSON)) == [
        ("orderLines[0]", "invalid")
    ]
    settings.MINDOFF_VALIDATION = {"ERROR_FORMAT": "problem"}
    items = client.put("/Camel/", {"shipTo": {}}, JSON).json()["errors"]
    assert [(item["field"], item["pointer"]) for item in items] == [
        ("dry_run", "#/dry_run"),
        ("shipTo.postCode", "#/shipTo/postCode"),
    ]


def test_keys_in_json_text_are_renamed_too(client):
    body = encode_multipart(BOUNDARY, {"shipTo": '{"postCode": "1"}'})
    response = client.put("/Camel/?dry_run=1", body, MULTIPART_CONTENT)
    assert response.json() == {"shipTo": {"postCode": "1"}}


def test_a_key_that_the_parser_renames_is_warned_of(client):
    with pytest.warns(SchemaWarning, match="'giftWrap' into 'gift_wrap'"):
        client.patch("/Camel/", {"giftWrap": True}, JSON)


@pytest.mark.parametrize(
    ("error", "detail", "expected"),
    [
        (
            "AuthenticationFailed",
            {"detail": "Expired.", "code": "token_not_valid", "messages": [{"type": "access"}]},
            [(None, "token_not_valid")],
        ),
        ("NotAuthenticated", {"reason": "Expired."}, [(None, "not_authenticated")]),
        ("PermissionDenied", {"detail": "Expired.", "plan": "free"}, [(None, "permission_denied")]),
        ("PermissionDenied", {"owner": "Expired."}, [("owner", "permission_denied")]),
    ],
)
def test_the_detail_of_an_authentication_error_is_one_failure(client, error, detail, expected):
    response = client.post("/Refusing/", {"error": error, "detail": detail}, JSON)
    assert wire(response) == expected
    assert response.json()["data"][0]["message"] == "Expired."


@pytest.mark.parametrize("handler", [catch_all, views.exception_handler])
def test_a_failed_check_is_answered_whatever_the_handler(client, settings, handler):
    settings.REST_FRAMEWORK = {"EXCEPTION_HANDLER": f"{handler.__module__}.{handler.__name__}"}
    response = client.post("/Checking/", {"name": "a"}, JSON)
    assert (response.status_code, wire(response)) == (400, [("name", "equal")])
    assert not Group.objects.exists()


def test_our_error_as_drfs():
    error = error_of(validate_schema, {"lines": [{}]}, {"name": str, "lines": [{"qty": int}]})
    codes = {"name": ["required"], "lines": {0: {"qty": ["required"]}}}
    assert as_drf_error(error).get_codes() == codes
    assert as_drf_error(error_of(kit.ensure_equal, 1, 2)).get_codes() == {
        "non_field_errors": ["equal"]
    }
    with pytest.raises(TypeError, match="not KeyError"):
        as_drf_error(KeyError())


@pytest.mark.parametrize("method", ["post", "put"])
def test_a_typed_method_hands_its_parameter_on(client, method):
    send = getattr(client, method)
    assert send("/Child/?page=2", {"sku": "ABC"}, JSON).json() == ["abc", 2]
    assert wire(send("/Child/?page=x", {"sku": "DEF"}, JSON)) == [("page", "type")]
    assert Group.objects.filter(name="ABC").exists()


@pytest.mark.parametrize("has_middleware", [True, False])
def test_a_check_that_fails_in_the_called_method_stops_its_caller(client, settings, has_middleware):
    settings.MIDDLEWARE = settings.MIDDLEWARE if has_middleware else []
    assert wire(client.post("/Child/", {"sku": "GONE"}, JSON)) == [("sku", "not_equal")]
    assert not Group.objects.exists()
