"""If one of these fails, a new release has changed a private name: mend `internals/orm.py`."""

import pytest
from django.contrib.auth.models import Group, Permission
from django.contrib.contenttypes.models import ContentType
from django.db import connection
from django.db.models import Prefetch, QuerySet, Value, Window, sql
from django.db.models.functions import RowNumber

from mindoff_validation.internals import orm

ROWS = Permission.objects.all()


def test_the_methods_that_a_queryset_fetches_by():
    assert set(orm.FETCHING_METHODS) <= vars(QuerySet).keys()


@pytest.mark.parametrize(
    ("queryset", "is_alone", "is_bare"),
    [
        (ROWS, True, True),
        (ROWS.select_related("content_type"), True, False),
        (ROWS.annotate(one=Value(1)), True, False),
        (ROWS.prefetch_related("group_set"), True, False),
        (ROWS.prefetch_related("content_type"), False, False),
        (ROWS.prefetch_related("group_set__user_set"), False, False),
        (ROWS.annotate(place=Window(RowNumber())), False, False),
        (ROWS[:1], False, True),
        (ROWS.values(), False, True),
        (ROWS.union(ROWS), False, True),
        (ROWS.select_for_update(), False, True),
        (QuerySet(Permission, type("Own", (sql.Query,), {})(Permission)), False, True),
    ],
    ids=range(12),
)
def test_what_we_read_of_a_queryset(queryset, is_alone, is_bare):
    assert orm.gives_each_row_alone(queryset) == is_alone
    assert orm.gives_bare_rows(queryset) == is_bare


def test_querysets_have_the_same_state_only_if_they_fetch_alike():
    owner = ContentType(pk=1)
    querysets = [
        ROWS.filter(pk=1),
        ROWS.filter(pk=2),
        ROWS.filter(pk=1).select_related("content_type"),
        ROWS.filter(pk=1).only("name"),
        ROWS.prefetch_related(Prefetch("group_set", Group.objects.filter(pk=1))),
        ROWS.prefetch_related(Prefetch("group_set", Group.objects.filter(pk=2))),
        owner.permission_set.all(),
        ContentType(pk=1).permission_set.all(),
    ]
    for one in querysets:
        same = [other for other in querysets if orm.state_of(one) == orm.state_of(other.all())]
        assert [id(each) for each in same] == [id(one)]


@pytest.mark.django_db
def test_a_copy_holds_what_a_fetched_row_does():
    row = Group.objects.get(pk=Group.objects.create(name="staff").pk)
    duplicate = orm.copy_row(row)
    assert vars(duplicate) | {"_state": None} == vars(row) | {"_state": None}
    assert duplicate._state is not row._state
    assert (duplicate._state.db, duplicate._state.adding) == ("default", False)


@pytest.mark.django_db
def test_a_wrapper_of_statements_can_end_before_a_later_one():
    seen = []

    def note(name):
        return lambda execute, *arguments: seen.append(name) or execute(*arguments)

    undo = orm.wrap_statements(connection, note("ours"))
    with connection.execute_wrapper(note("theirs")):
        Group.objects.count()
        undo()
        Group.objects.count()
    assert (seen, connection.execute_wrappers) == (["ours", "theirs", "theirs"], [])


def test_the_digest_in_the_name_of_an_index():
    name = connection.SchemaEditorClass(connection)._create_index_name("shop", ["a", "b"])
    assert name.endswith(orm.digest_in_index_name("shop", ["a", "b"]))


@pytest.mark.django_db
def test_a_query_that_is_only_prepared_is_not_run(django_assert_num_queries):
    with django_assert_num_queries(0):
        orm.prepare_parameters(ROWS.filter(pk=1))
        orm.prepare_parameters(ROWS.none())
