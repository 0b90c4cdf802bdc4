"""Operands that Python's own operators would misread or use up."""

import io
import os
from datetime import UTC, date, datetime, timedelta
from ipaddress import ip_network
from zoneinfo import ZoneInfo

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import FileField
from django.db.models.fields.files import FieldFile
from django.utils.translation import gettext_lazy

from mindoff_validation import MindoffValidationError
from mindoff_validation import mo_validation_kit as kit

from ..conftest import error_of
from .test_checks import CHECKS, agree, outcome

EARLY = datetime(2031, 10, 26, 2, 40, tzinfo=ZoneInfo("Europe/Paris"))
LATE = EARLY.replace(minute=10, fold=1)
AGAIN = EARLY.replace(fold=1)
IN_UTC = EARLY.astimezone(UTC)
HUGE = "2001:db8::/32"


def stored(name):
    return FieldFile(None, FileField(), name)


@pytest.mark.parametrize(
    ("passing", "failing", "operands"),
    [
        ("greater", "lesser_equal", (LATE, EARLY)),
        ("lesser", "greater_equal", ((EARLY, 1), (LATE, 1))),
        ("in_range", "not_in_range", (LATE, EARLY, AGAIN)),
        ("equal", "not_equal", (EARLY, IN_UTC)),
        ("equal", "not_equal", ({EARLY}, [IN_UTC])),
        ("not_equal", "equal", ([EARLY], [AGAIN])),
        ("not_equal", "equal", ({"at": [EARLY]}, {"at": [AGAIN]})),
        ("not_almost_equal", "almost_equal", (EARLY, AGAIN, timedelta(minutes=1))),
        ("in", "not_in", (IN_UTC, {EARLY})),
        ("not_in", "in", (AGAIN, [EARLY])),
        ("count_equal", "count_not_equal", ([LATE, EARLY], [IN_UTC, LATE])),
        ("equal", "not_equal", (ip_network(HUGE), ip_network(HUGE))),
        ("count_equal", "count_not_equal", (ip_network(HUGE), ip_network(HUGE))),
        ("not_equal", "equal", (ip_network(HUGE), {1})),
        ("in", "not_in", (ip_network(HUGE)[5], ip_network(HUGE))),
        ("equal", "not_equal", (stored("a.txt"), stored("a.txt"))),
        ("equal", "not_equal", (stored(None), stored(None))),
        ("not_equal", "equal", (stored("a.txt"), stored("b.txt"))),
    ],
)
def test_moments_networks_and_stored_files_compare_by_meaning(passing, failing, operands):
    assert outcome(passing, *operands) is True
    assert outcome(failing, *operands) in ("ValueError", "LookupError")


@pytest.mark.parametrize("make", [io.BytesIO, lambda data: SimpleUploadedFile("a", data)])
def test_no_check_uses_up_a_file(make):
    left, right = make(b"a\nb\n"), make(b"a\nb\n")
    assert kit.ensure_equal(left, right)
    assert kit.ensure_count_equal(left, right)
    assert kit.ensure_in(b"a\n", left)
    assert outcome("not_equal", left, right) == "ValueError"
    assert left.read() == right.read() == b"a\nb\n"


def test_a_stream_that_cannot_seek_is_not_read():
    reading, writing = os.pipe()
    os.write(writing, b"a")
    os.close(writing)
    with open(reading, "rb") as stream:
        assert outcome("in", b"a", stream) == outcome("not_in", b"a", stream) == "TypeError"
        assert stream.read() == b"a"


@pytest.mark.parametrize(
    ("name", "good"), [row[:2] for row in CHECKS if row[0] not in ("type", "same")]
)
def test_a_forgotten_await_is_refused(name, good):
    with pytest.raises(TypeError, match="Await"):
        outcome(name, agree(), *list(good.values())[1:])


async def stream():
    yield False


@pytest.mark.parametrize("check", [kit.ensure, kit.ensure_truthy, kit.ensure_falsey])
@pytest.mark.parametrize("make", [stream, lambda: (n for n in [0]), lambda: filter(None, [0])])
def test_a_generator_is_neither_true_nor_false(check, make):
    with pytest.raises(TypeError, match="generator"):
        check(make())


@pytest.mark.parametrize("text", ["must match", gettext_lazy("must match")])
def test_ensure_takes_a_message_after_the_condition(text):
    assert kit.ensure(True, text) is True
    assert str(error_of(kit.ensure, False, text)) == "must match"


def test_ensure_refuses_a_condition_in_second_place():
    with pytest.raises(TypeError, match="one condition"):
        kit.ensure(True, False)


@pytest.mark.parametrize("debug", [True, False])
def test_a_hidden_exception_is_logged_under_debug(settings, caplog, debug):
    settings.DEBUG = debug
    error_of(kit.ensure, lambda: 1 / 0)
    error_of(kit.ensure_greater, "a", 1)
    logged = [record.exc_info[0] for record in caplog.records]
    assert logged == ([ZeroDivisionError, TypeError] if debug else [])
    assert (__file__ in caplog.text) is debug


def test_a_day_is_ordered_beside_a_moment_of_the_current_zone(settings):
    settings.TIME_ZONE = "Europe/Berlin"
    day, moment = date(2030, 5, 2), datetime.fromisoformat("2030-05-01T23:00Z")
    assert kit.ensure_greater_equal(day, moment)
    assert kit.ensure_in_range(moment, day, day)
    with pytest.raises(MindoffValidationError, match="must be greater"):
        kit.ensure_greater(day, moment)
