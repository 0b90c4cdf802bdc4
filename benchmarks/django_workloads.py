"""The kit, the serializers and the middleware."""

from collections.abc import Iterator

from django.core.handlers.wsgi import WSGIHandler
from django.http import HttpResponse
from django.test import RequestFactory, override_settings
from django.urls import path
from rest_framework.exceptions import ValidationError

from mindoff_validation import MindoffValidationError
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.drf import SchemaSerializer

from . import ours
from .drf_serializers import DRF, through_drf
from .harness import Call, Target, Workload, require_agreement
from .payloads import FAULTY, VALID


class OurOrder(SchemaSerializer):
    class Meta:
        schema = ours.FIELD_MAP


def serializers() -> Iterator[Workload]:
    contenders = {"DRF": through_drf(DRF.Order), "ours: SchemaSerializer": through_drf(OurOrder)}
    require_agreement(contenders, VALID, FAULTY)
    yield Workload(
        "The order as a SchemaSerializer, constructed and validated",
        {name: contender.on(VALID) for name, contender in contenders.items()},
        [Target("ours: SchemaSerializer", "DRF", 1 / 20)],
    )


def bare_greater(
    left,
    right,
    *,
    msg=None,
    code="VALIDATION_ERR",
    field=None,
    is_exception=False,
    is_aggregate=False,
):
    return left > right


def checks() -> Iterator[Workload]:
    def ten_bare() -> None:
        for number in range(1, 11):
            bare_greater(number, 0)

    def ten_passing() -> None:
        for number in range(1, 11):
            kit.ensure_greater(number, 0)

    def ten_raised() -> None:
        for _ in range(10):
            try:
                raise ValidationError("must be greater")
            except ValidationError as error:
                assert error.detail  # noqa: PT017

    def ten_gathered() -> None:
        for number in range(10):
            kit.ensure_greater(0, number, field="qty", is_aggregate=True)
        try:
            kit.finalize()
        except MindoffValidationError as error:
            assert len(error.data) == 10  # noqa: PT017

    yield Workload(
        "A passing ensure_greater",
        {"a bare function": ten_bare, "ours": ten_passing},
        [Target("ours", "a bare function", 1.5)],
        divisors={"a bare function": 10, "ours": 10},
    )
    yield Workload(
        "Ten failures gathered and finalized, against ten DRF errors raised and caught",
        {"DRF": ten_raised, "ours": kit.scope()(ten_gathered)},  # A request has a scope too.
        [Target("ours", "DRF", 3)],
    )


urlpatterns = [path("", lambda request: HttpResponse("ok"))]

# What `django-admin startproject` writes.
DEFAULT_MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]


def _requesting(*more_middleware: str) -> Call:
    with override_settings(MIDDLEWARE=[*DEFAULT_MIDDLEWARE, *more_middleware]):
        handler = WSGIHandler()
    environ = RequestFactory().get("/").environ

    def call() -> None:
        response = handler(dict(environ), lambda status, headers: None)
        response.close()
        assert response.status_code == 200

    return call


def middleware() -> Iterator[Workload]:
    with override_settings(ROOT_URLCONF=__name__):
        calls = {
            "without": _requesting(),
            "ours": _requesting("mindoff_validation.middleware.ValidationMiddleware"),
        }
        title = "A trivial view through Django's handler, with our middleware and without"
        yield Workload(title, calls, [Target("ours", "without", 1.02)], rounds=2000)


WORKLOADS = [serializers, checks, middleware]
