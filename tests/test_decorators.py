import asyncio
import json

import pytest
from asgiref.sync import async_to_sync
from django.contrib.auth.models import User
from django.core.exceptions import RequestDataTooBig
from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile
from django.db import transaction
from django.http import JsonResponse
from django.test import AsyncClient
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.urls import path
from django.utils.decorators import method_decorator
from django.views import View
from django.views.decorators.http import require_http_methods
from rest_framework.authentication import SessionAuthentication
from rest_framework.decorators import api_view, authentication_classes
from rest_framework.views import APIView
from rest_framework.viewsets import ViewSet

from example_project.demo import ORDER
from example_project.orders.models import Order
from mindoff_validation import SchemaError
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.decorators import validate_request
from mindoff_validation.schema import Optional

from .conftest import through_handler, wire

pytestmark = [pytest.mark.urls(__name__), pytest.mark.django_db]

JSON, FORM = "application/json", "application/x-www-form-urlencoded"
BODY = {"name": str, "qty": int, Optional("tags"): [int], Optional("file"): UploadedFile}
checked = validate_request(
    body=BODY,
    query={"page": "int|min:1|default:1"},
    methods=["get", "POST", "PUT", "PATCH"],
    max_bytes=200_000,
    max_depth=5,
)


def echo(request):
    body = request.validated.body
    if body and "file" in body:
        body["file"] = body["file"].read().decode()
    return JsonResponse({"body": body, "query": request.validated.query})


@transaction.non_atomic_requests
@checked
async def later(request):
    return echo(request)


class Plain(View):
    @checked
    def post(self, request):
        return echo(request)

    get = put = patch = delete = post


class Api(APIView):
    authentication_classes = [SessionAuthentication]
    get = post = put = patch = delete = Plain.post


@validate_request(body={"a": int})
def stores(request):
    Order.objects.create(**ORDER)
    kit.ensure(request.validated.body["a"], field="a")


@transaction.non_atomic_requests
@validate_request(body={"a": lambda value: Order.objects.count()}, query={}, methods="DELETE")
async def counts(request):
    return echo(request)


VIEWS = {
    "function": checked(echo),
    "async": later,
    "class": Plain.as_view(),
    "api-class": Api.as_view(),
    "api-function": api_view(["GET", "POST", "PUT", "PATCH", "DELETE"])(
        authentication_classes([SessionAuthentication])(checked(echo))
    ),
}
urlpatterns = [
    path(name, view) for name, view in (VIEWS | {"stores": stores, "counts": counts}).items()
]


TOKEN = "a" * 32
CSRF = "django.middleware.csrf.CsrfViewMiddleware"
# What has had the request before the view.
READERS = {
    "nothing": [],
    "csrf": [CSRF],
    "session": [f"{__name__}.logged_in"],
    "body logger": [f"{__name__}.logging_body", CSRF],
    "form logger": [f"{__name__}.logging_form", f"{__name__}.logged_in"],
}


def before_the_view(action):
    return lambda get_response: lambda request: (action(request), get_response(request))[1]


logged_in = before_the_view(lambda request: setattr(request, "user", User(username="ada")))
logging_body = before_the_view(lambda request: request.body)
logging_form = before_the_view(lambda request: request.POST)


@pytest.fixture(params=["wsgi", "asgi"])
def server(request):
    return request.param


@pytest.fixture(params=READERS)
def reader(request, settings):
    settings.MIDDLEWARE, settings.REST_FRAMEWORK = READERS[request.param], {}
    return request.param


@pytest.fixture(params=VIEWS)
def send(request, server, reader):
    def send(body="", content_type=JSON, method="POST", query="", length=None, token=TOKEN):
        body = body.encode() if isinstance(body, str) else body
        headers = {"content-type": content_type, "cookie": f"csrftoken={TOKEN}"}
        headers |= {"x-csrftoken": token, "content-length": str(length or len(body))}
        if length == "unknown":
            headers["transfer-encoding"] = "chunked"
            del headers["content-length"]
        return through_handler(server, method, f"/{request.param}", query, headers, body)

    return send


def test_bodies_in_each_form_give_the_same_values(send):
    values = {"name": "é", "qty": 1, "tags": [1, 2]}
    text = json.dumps(values, ensure_ascii=False)
    for method in ("POST", "PUT", "PATCH"):
        for body, content_type in [
            (text, JSON),
            (text.encode("utf-8-sig"), JSON),
            (text.encode("utf-16"), JSON),
            (text.encode("latin-1"), JSON + "; charset=ISO-8859-1"),
            ("name=%C3%A9&qty=1&tags=1&tags=2", FORM),
            (encode_multipart(BOUNDARY, values), MULTIPART_CONTENT),
        ]:
            assert send(body, content_type, method).json() == {"body": values, "query": {"page": 1}}


def test_an_upload(send):
    form = {"file": SimpleUploadedFile("a.txt", b"hello")}
    response = send(encode_multipart(BOUNDARY, form), MULTIPART_CONTENT, "PATCH")
    assert response.json()["body"] == {"file": "hello"}
    assert wire(send('{"file": "a.txt"}', method="PATCH")) == [("file", "type")]


def test_query_and_body_faults_come_together(send):
    for body, failures in (
        ('{"qty": "1"}', [("name", "required"), ("qty", "type")]),
        ("{", [(None, "json")]),
    ):
        response = send(body, query="page=0")
        assert (response.status_code, wire(response)) == (400, [("page", "range"), *failures])
        assert [item.get("source") for item in response.json()["data"][:2]] == ["query", None]
    assert wire(send(method="GET", query="page=%ff")) == [(None, "encoding")]


def test_too_many_query_fields(client):
    assert wire(client.get("/function?" + "a=1&" * 2000)) == [(None, "size")]


def test_guards(send):
    assert send(method="GET", query="page=2").json() == {"body": None, "query": {"page": 2}}
    for response, status, code in [
        (send("a", "text/plain"), 415, "UNSUPPORTED_MEDIA_TYPE"),
        (send("{}", JSON + "; charset=punycode"), 415, "UNSUPPORTED_MEDIA_TYPE"),
        (send(" " * 200_001), 413, "PAYLOAD_TOO_LARGE"),
        (send(method="DELETE"), 405, "INVALID_METHOD"),
    ]:
        assert (response.status_code, response.json()["message"]["code"]) == (status, code)
    assert response["Allow"] == "GET, POST, PUT, PATCH"


def test_bad_bodies_name_their_cause(send):
    for body, content_type, cause in [
        ('{\n "a": }', JSON, "line 2, column 7"),
        ("", JSON, "empty"),
        (" \n", JSON, "empty"),
        (b'{"a": "\xff"}', JSON, "not text"),
        ("name=%ff", FORM, "not text"),
        (
            encode_multipart(BOUNDARY, {"name": "?"}).replace(b"?", b"\xff"),
            MULTIPART_CONTENT,
            "not text",
        ),
        ('{"a": NaN}', JSON, "NaN"),
        ('{"a": 1e999}', JSON, "too large"),
        ('{"\\ud800": 1, "\\ud800": 2}', JSON, "repeated"),
        ("9" * 5000, JSON, "digits"),
        ("[" * 100_000, JSON, "5 levels"),
        ('{"a": [[[[[]]]]]}', JSON, "5 levels"),
        ("null", JSON, "must be an object"),
        ('["[[[[[[\\"[[["]', JSON, "must be an object"),
        ("x", "multipart/form-data", "form"),
    ]:
        response = send(body, content_type)
        assert response.status_code == 400
        assert cause in response.json()["data"][0]["message"]


def test_a_views_limit_may_be_above_the_projects(send, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 10
    assert send('{"name": "a", "qty": 1}').status_code == 200
    assert send(f"name=a&qty=1&csrfmiddlewaretoken={TOKEN}", FORM, token="").status_code == 200


def test_a_form_past_every_limit(send, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 100
    assert wire(send("name=" + "a" * 200_000, FORM)) == [(None, "size")]
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = None
    assert wire(send("a=1&" * 2000, FORM)) == [(None, "size")]


def test_a_body_that_ends_early_is_refused(send):
    form = encode_multipart(BOUNDARY, {"name": "a", "qty": 1000})
    half = form[: form.index(b"1000") + 2]
    for method in ("POST", "PUT"):
        for body, content_type, length in [
            ("name=a&qty=10", FORM, 15),
            ('{"name": "a", "qty": 1}', JSON, 30),
            (half, MULTIPART_CONTENT, len(form)),
            (half, MULTIPART_CONTENT, None),
        ]:
            assert wire(send(body, content_type, method, length=length)) == [(None, "body")]


def test_a_chunked_body(send):
    values = {"name": "a", "qty": 2}
    for body, content_type in [
        (json.dumps(values), JSON),
        ("name=a&qty=2", FORM),
        (encode_multipart(BOUNDARY, values), MULTIPART_CONTENT),
    ]:
        for method in ("POST", "PUT"):
            assert send(body, content_type, method, length="unknown").json()["body"] == values


def test_the_csrf_check_still_refuses(client, settings):
    settings.MIDDLEWARE = [CSRF]
    headers = {"content-type": FORM, "content-length": "12", "cookie": f"csrftoken={TOKEN}"}
    assert (
        through_handler("wsgi", "POST", "/function", "", headers, b"name=a&qty=1").status_code
        == 403
    )


def test_another_views_body_fails_as_django_makes_it(rf, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 1
    with pytest.raises(RequestDataTooBig):
        len(rf.post("/nowhere", "a=1", FORM).POST)


needs_ids = validate_request(body={"ids": [int]})


def remove(*arguments):
    return JsonResponse(arguments[-1].validated.body)


class OnDispatch(View):
    def delete(self, request):
        return remove(request)


class Actions(ViewSet):
    wipe = needs_ids(remove)


@pytest.mark.parametrize(
    "view",
    [
        api_view(["DELETE"])(needs_ids(remove)),
        Actions.as_view({"delete": "wipe"}),
        type("Aliased", (View,), {"delete": needs_ids(remove)}).as_view(),
        method_decorator(needs_ids, "dispatch")(type("Sub", (OnDispatch,), {})).as_view(),
        needs_ids(OnDispatch.as_view()),
        needs_ids(require_http_methods(["DELETE"])(remove)),
        require_http_methods(["DELETE"])(needs_ids(remove)),
    ],
)
def test_a_view_for_delete_alone_needs_its_body(view, client, settings):
    settings.ROOT_URLCONF = type("Urls", (), {"urlpatterns": [path("", view)]})
    assert wire(client.delete("/")) == [(None, "empty")]
    assert client.delete("/", {"ids": [1]}, JSON).json() == {"ids": [1]}
    assert client.get("/").status_code == 405


def test_the_dispatch_of_an_async_view(rf):
    @method_decorator(validate_request(query={"qty": "int"}), name="dispatch")
    class Quote(View):
        async def get(self, request):
            kit.ensure(request.validated.query["qty"])
            return JsonResponse({})

    view = async_to_sync(Quote.as_view())
    assert [view(rf.get(f"/?qty={qty}")).status_code for qty in "1x0"] == [200, 400, 400]


def test_djangos_validation_error_is_a_400(client, settings, either_way):
    @validate_request(body={"email": str})
    def view(request):
        Order.objects.create(**ORDER)
        Order(**ORDER | request.validated.body).full_clean()

    urls = [path("plain", view), path("api", api_view(["POST"])(view))]
    settings.ROOT_URLCONF, settings.REST_FRAMEWORK = type("Urls", (), {"urlpatterns": urls}), {}
    for url in ("/plain", "/api"):
        assert wire(client.post(url, {"email": "ada"}, JSON)) == [("email", "invalid")]
    assert not Order.objects.exists()


def test_the_bodys_charset_does_not_apply_to_the_query(client):
    body, content_type = "{}".encode("utf-16"), JSON + "; charset=utf-16"
    response = client.generic("PATCH", "/function?page=2", body, content_type)
    assert response.json() == {"body": {}, "query": {"page": 2}}


def test_any_json_media_type(client):
    response = client.patch("/function", "{}", "application/merge-patch+json")
    assert response.json()["body"] == {}


@pytest.mark.parametrize(("padding", "status"), [(0, 200), (200_000, 413)])
def test_a_body_without_a_length_under_asgi(padding, status):
    class Chunked(AsyncClient):
        async def request(self, **scope):
            scope["headers"] = [pair for pair in scope["headers"] if pair[0] != b"content-length"]
            return await super().request(**scope)

    response = asyncio.run(Chunked().patch("/async", "{}" + " " * padding, JSON))
    assert response.status_code == status


def test_an_error_in_the_view_is_answered_and_rolled_back(client, either_way):
    assert wire(client.post("/stores", {"a": 0}, JSON)) == [("a", "ensure")]
    response = client.get("/stores")
    assert (response.status_code, response["Allow"]) == (405, "POST, PUT, PATCH")
    assert not Order.objects.exists()


def test_an_async_views_schema_may_use_the_orm(client):
    assert client.delete("/counts", {"a": 1}, JSON).json()["body"] == {"a": 0}
    assert wire(client.delete("/counts")) == [(None, "empty")]


def test_problem_details(send, configure):
    configure(ERROR_FORMAT="problem")
    response = send('{"name": "a", "qty": 1, "tags": ["x"]}')
    assert response["Content-Type"] == "application/problem+json"
    assert response.json() == {
        "type": "urn:problem-type:invalid-payload",
        "title": "Invalid payload",
        "status": 400,
        "detail": "Some of the data sent is missing or not valid.",
        "code": "INVALID_PAYLOAD",
        "errors": [
            {
                "field": "tags[0]",
                "pointer": "#/tags/0",
                "code": "VALIDATION_ERR",
                "rule": "type",
                "detail": "must be an integer",
            }
        ],
    }


@pytest.mark.parametrize(
    "arguments", [{"body": "itn"}, {"methods": ["PSOT"]}, {"methods": []}, {"max_bytes": "1"}]
)
def test_a_wrong_declaration_fails_at_once(arguments):
    with pytest.raises(SchemaError):
        validate_request(**arguments)
