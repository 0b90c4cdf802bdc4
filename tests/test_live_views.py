"""Live validation, through Django's request cycle."""

import json

import pytest
from django.contrib.auth.models import Group, User
from django.db import transaction
from django.http import JsonResponse
from django.test import Client
from django.urls import path
from rest_framework import generics, permissions, viewsets
from rest_framework import serializers as s
from rest_framework.authentication import SessionAuthentication
from rest_framework.decorators import api_view, permission_classes
from rest_framework.routers import SimpleRouter
from rest_framework.throttling import BaseThrottle

from mindoff_validation import SchemaError
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.decorators import validate_request
from mindoff_validation.drf import AggregateValidationMixin, LiveValidationMixin

pytestmark = [pytest.mark.django_db, pytest.mark.urls(__name__)]

LIVE = {"Precognition": "true"}
ran = []


def writes(value):
    Group.objects.get_or_create(name="by a hook")
    transaction.on_commit(lambda: ran.append("on commit"))
    return value


ORDER = {
    "name": "str|min:2",
    "lines": [{"sku": "str|min:2", "qty": "int|min:1"}],
    "starts": "day|optional",
    "ends": "day|optional|gt:@starts",
    "photo": "file",
    "note": writes,
}
GOOD = {"name": "Ada", "lines": [{"sku": "tea", "qty": 1}], "starts": "", "ends": "", "note": ""}


def order(request):
    ran.append(request.validated.body)
    kit.ensure(request.validated.body["name"] != "Bo", field="name", msg="is barred")
    return JsonResponse({}, status=201)


async def async_order(request):
    return order(request)


class Line(s.Serializer):
    sku = s.CharField(min_length=2)
    qty = s.IntegerField(min_value=1)


class Order(s.Serializer):
    name = s.CharField(min_length=2)
    lines = Line(many=True)
    starts = s.DateField(required=False)
    ends = s.DateField(allow_null=True)
    photo = s.FileField()
    note = s.CharField(allow_blank=True)

    def validate_note(self, note):
        return writes(note)

    def validate(self, attrs):
        if attrs.get("starts") and attrs["ends"] and attrs["ends"] <= attrs["starts"]:
            raise s.ValidationError({"ends": "must be after the start"})
        if not attrs.get("name"):
            raise s.ValidationError({"note": "is wrongly blamed"})
        return attrs

    def create(self, values):
        ran.append(values)
        kit.ensure(values["name"] != "Bo", field="name", msg="is barred")
        return values


class Orders(LiveValidationMixin, generics.CreateAPIView):
    serializer_class = Order
    permission_classes = ()


class OwnsIt(permissions.IsAuthenticated):
    def has_object_permission(self, request, view, user):
        return user == request.user


class Users(LiveValidationMixin, viewsets.ModelViewSet):
    queryset = User.objects.all()
    authentication_classes = [SessionAuthentication]
    permission_classes = [OwnsIt]

    class serializer_class(s.ModelSerializer):
        class Meta:
            model = User
            fields = ["username", "email"]


class Renames(generics.GenericAPIView):
    queryset = User.objects.all()
    authentication_classes = [SessionAuthentication]
    permission_classes = [OwnsIt]

    @validate_request(body={"username": str}, live=True)
    def patch(self, request, pk):
        ran.append(self.get_object())


class Never(BaseThrottle):
    def allow_request(self, request, view):
        return False


live = validate_request(body=ORDER, live=True)
private = permission_classes([permissions.IsAdminUser])
router = SimpleRouter()
router.register("users", Users)
urlpatterns = [
    path("django/", live(order)),
    path("async/", transaction.non_atomic_requests(live(async_order))),
    path("function/", api_view(["POST"])(live(order))),
    path("serializer/", validate_request(body=Order, live=True)(order)),
    path("plain/", Orders.as_view()),
    path(
        "mixin/",
        Orders.as_view(serializer_class=type("Gathers", (AggregateValidationMixin, Order), {})),
    ),
    path("private/", api_view(["POST"])(private(live(order)))),
    path("throttled/", Orders.as_view(throttle_classes=[Never])),
    path(
        "not-live/",
        validate_request(body={"name": str, "age": "int|optional"}, blanks="form")(order),
    ),
    path("typed/", validate_request(body={"qty": int, "rate": float}, live=True)(order)),
    path("renames/<int:pk>/", Renames.as_view()),
    *router.urls,
]
each_view = pytest.mark.parametrize(
    "url", ["/django/", "/async/", "/function/", "/serializer/", "/plain/", "/mixin/"]
)


@pytest.fixture(autouse=True)
def _nothing_has_run():
    ran.clear()


def check(client, url, data, only=None, method="POST"):
    """The names in `errors`, or the status if the answer has none."""
    headers = LIVE | ({} if only is None else {"Precognition-Validate-Only": only})
    body = data if isinstance(data, str) else json.dumps(data)
    response = client.generic(method, url, body, "application/json", headers=headers)
    assert (response["Precognition"], "Precognition" in response["Vary"]) == ("true", True)
    assert ("Precognition-Success" in response) == (response.status_code == 204)
    if response.status_code != 422:
        return response.status_code
    assert response["Content-Type"] == "application/json"
    return [*response.json()["errors"]]


@each_view
def test_it_passes_and_leaves_no_trace(client, url, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        assert check(client, url, GOOD) == 204
    assert (ran, Group.objects.count()) == ([], 0)


@each_view
@pytest.mark.parametrize("error_format", ["envelope", "problem"])
def test_only_the_asked_fields_are_told(client, url, configure, error_format):
    configure(ERROR_FORMAT=error_format)
    data = GOOD | {"name": "", "lines": [{"sku": "", "qty": 0}, {"sku": "a", "qty": 1}]}
    assert check(client, url, data) == ["name", "lines.0.sku", "lines.0.qty", "lines.1.sku"]
    assert check(client, url, data, "lines.0.qty,starts") == ["lines.0.qty"]
    assert check(client, url, data, "lines.*.sku") == ["lines.0.sku", "lines.1.sku"]
    assert check(client, url, data, "lines[1]") == ["lines.1.sku"]
    assert check(client, url, data, "lines.1.qty,nam,note") == 204
    assert check(client, url, data, "") == 204


@each_view
def test_an_untouched_field_hides_no_failure(client, url, configure):
    data = GOOD | {"name": "", "starts": "2030-01-02", "ends": "2030-01-01"}
    assert check(client, url, data, "ends") == ["ends"]
    assert check(client, url, data, "starts") == 204
    assert check(client, url, data | {"starts": "?"}, "ends") == 204
    assert check(client, url, GOOD | {"lines": 7}, "lines.0.qty") == ["lines"]
    for unreadable in ("{", "7", "[]"):
        assert check(client, url, unreadable, "name") == ["non_field_errors"]
    configure(MAX_FAILURES=3)
    assert check(client, url, data | {"lines": [{}] * 9}, "ends") == ["ends"]


@each_view
def test_a_real_request_fails_in_the_same_shape(client, url):
    response = client.post(url, GOOD | {"photo": None}, "application/json")
    assert (response.status_code, [*response.json()["errors"]]) == (422, ["photo"])
    assert response.json()["data"][0]["field"] == "photo"
    assert ("Precognition" in response, "Precognition" in response["Vary"]) == (False, True)
    assert check(client, url, GOOD | {"photo": None}, "photo") == ["photo"]


@each_view
def test_a_failure_in_the_view_is_a_422_too(client, url):
    form = {"name": "Bo", "lines[0]sku": "tea", "lines[0]qty": 1, "ends": "", "note": ""}
    with open(__file__, "rb") as photo:
        response = client.post(url, form | {"photo": photo})
    assert (response.status_code, response.json()["errors"]) == (422, {"name": ["is barred"]})


@pytest.mark.parametrize("url", ["/users/{}/", "/renames/{}/"])
def test_the_sender_is_checked_as_for_the_real_request(url):
    ada, bo = (User.objects.create(username=name) for name in ("ada", "bo"))
    client, data = Client(enforce_csrf_checks=True), {"username": "new"}
    assert check(client, url.format(ada.pk), data, method="PATCH") == 403
    client.force_login(ada)
    assert check(client, url.format(ada.pk), data, method="PATCH") == 403
    client.cookies["csrftoken"] = client.defaults["HTTP_X_CSRFTOKEN"] = "a" * 32
    found = [check(client, url.format(pk), data, method="PATCH") for pk in (ada.pk, bo.pk, 0)]
    assert (found, ran, User.objects.filter(username="new").count()) == ([204, 403, 404], [], 0)


def test_what_is_refused_before_the_view_is_marked(client, settings):
    assert check(client, "/private/", GOOD) == 403
    assert check(client, "/throttled/", GOOD) == 429
    settings.MIDDLEWARE = ["django.middleware.csrf.CsrfViewMiddleware", *settings.MIDDLEWARE]
    assert check(Client(enforce_csrf_checks=True), "/django/", GOOD) == 403


def test_a_viewset_under_drfs_own_handler(client, settings):
    settings.REST_FRAMEWORK = {}
    ada = User.objects.create(username="ada")
    client.force_login(ada)
    assert check(client, "/users/", {"username": "ada", "email": "?"}, "username") == ["username"]
    assert check(client, f"/users/{ada.pk}/", {"username": "ada"}, method="PUT") == 204
    assert check(client, f"/users/{ada.pk}/", {}, method="DELETE") == 400
    assert client.post("/users/", {"username": "ada"}).json()["errors"].keys() == {"username"}
    assert User.objects.count() == 1


def test_a_number_may_come_as_an_inputs_text(client):
    assert check(client, "/typed/", {"qty": "5", "rate": 1.5}) == 204
    assert check(client, "/typed/", {"qty": "5.5", "rate": True}) == ["qty", "rate"]


def test_a_view_that_is_not_live_does_not_run(client):
    data = {"name": "Ada", "age": ""}
    refused = client.post("/not-live/", data, "application/json", headers=LIVE)
    assert (refused.status_code, refused.json()["data"][0]["rule"], ran) == (
        400,
        "precognition",
        [],
    )
    assert client.post("/not-live/", data, "application/json").status_code == 201
    assert ran == [{"name": "Ada"}]


def test_mistakes_are_refused_where_they_are_made():
    with pytest.raises(SchemaError, match="before"):
        type("Late", (generics.CreateAPIView, LiveValidationMixin), {})
    with pytest.raises(SchemaError, match="form"):
        validate_request(body={}, blanks="json")
