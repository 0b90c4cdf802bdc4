"""Checks that run in thread pools and task groups."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.core.exceptions import ValidationError as DjangoValidationError
from django.http import StreamingHttpResponse
from django.urls import path

from mindoff_validation import mo_validation_kit as kit
from mindoff_validation import validate_schema
from mindoff_validation.drf import exception_handler

from ..conftest import error_of, wire
from .test_gathering import drained, gather, outside_any_scope
from .test_generators import refused, rows

pytestmark = [pytest.mark.urls(__name__), pytest.mark.django_db]


def group(*others):
    first = error_of(kit.ensure_greater, 0, 1, field="qty")
    inner = ExceptionGroup("inner", [DjangoValidationError({"name": "no"}), *others])
    return ExceptionGroup("outer", [first, inner])


def throw(error):
    raise error


def streamed(request):
    generator = rows("a")
    next(generator)
    if "denied" in request.GET:
        kit.ensure(False, code="PERMISSION_DENIED")
    return StreamingHttpResponse(generator)


urlpatterns = [
    path("group", lambda request: throw(group())),
    path("denied", lambda _: throw(group(error_of(kit.ensure, False, code="PERMISSION_DENIED")))),
    path("bug", lambda request: throw(group(KeyError()))),
    path("streamed", streamed),
]


def test_the_middleware_answers_a_group_of_failures(client):
    response = client.get("/group")
    assert (response.status_code, wire(response)) == (
        400,
        [("qty", "greater"), ("name", "invalid")],
    )
    assert client.get("/denied").status_code == 403
    with pytest.raises(ExceptionGroup):
        client.get("/bug")


def test_the_drf_handler_answers_a_group_of_failures():
    assert [item["field"] for item in exception_handler(group(), {}).data["data"]] == [
        "qty",
        "name",
    ]
    assert exception_handler(group(KeyError()), {}) is None


def test_a_group_joins_an_aggregate_block_and_a_schemas_failures():
    @kit.aggregate()
    def check(error):
        kit.ensure(False, field="first")
        raise error

    assert [f.field for f in error_of(check, group()).failures] == ["first", "qty", "name"]
    with pytest.raises(ExceptionGroup):
        check(group(KeyError()))
    error = error_of(validate_schema, {"a": 1}, {"a": lambda value: throw(group())})
    assert [failure.field for failure in error.failures] == ["a.qty", "a.name"]


def test_a_streamed_generator_keeps_its_block_and_the_view_its_checks(client):
    assert client.get("/streamed?denied").status_code == 403
    assert refused(list, client.get("/streamed").streaming_content) == ["a1", "a2"]


@pytest.mark.parametrize("run", [outside_any_scope, lambda function: function()])
def test_carry_takes_the_callers_scope_to_many_threads_at_once(run):
    barrier = Barrier(3)

    def work(name):
        barrier.wait(10)
        gather(name)

    def main():
        with ThreadPoolExecutor(3) as pool:
            list(pool.map(kit.carry(work), "abc"))
            assert pool.submit(drained).result() == []
        return sorted(drained())

    assert run(main) == ["a", "b", "c"]


@pytest.mark.parametrize("is_installed", [False, True])
def test_gathering_on_a_pool_without_a_scope_warns_once(settings, is_installed):
    def work(name):
        gather(name)
        return drained()

    if not is_installed:
        settings.MIDDLEWARE = []
    pool = ThreadPoolExecutor(2)
    with warnings.catch_warnings(record=True, action="always") as caught, pool:
        assert list(pool.map(work, "ab")) == [["a"], ["b"]]
    assert ["kit.carry" in str(each.message) for each in caught] == [True] * is_installed
