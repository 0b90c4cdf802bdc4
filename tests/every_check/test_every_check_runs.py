"""Every way to write a check, in every place: it runs, or the developer is told."""

import json
import warnings

import pytest

from mindoff_validation.errors import SchemaError, SchemaWarning
from mindoff_validation.failures.portable import json_safe

from .places import PLACES, REFUSED, forget_model
from .ways import FIELD, SIBLING_WAYS, UPLOAD_WAYS, WAYS

RUNS, ERROR, WARNING = "runs", "SchemaError", "SchemaWarning"

UNHASHABLE = "ValueError"  # Python's own dataclass refuses such a default.

NO_CLASS_TO_RUN_IT = dict.fromkeys(
    [
        "field map",
        "rule dict",
        "transform",
        "Schema",
        "All",
        "Maybe",
        "TypedDict",
        "converter",
        "verifier",
        "pydantic model",
    ],
    ERROR,
)
NOT_PYDANTICS = {"pydantic model": WARNING}
# A validator of Django's or DRF's sees one value, and so does a part of a schema object.
NO_KEY_TO_JUDGE = NOT_PYDANTICS | dict.fromkeys(
    ["transform", "All", "Maybe", "serializer", "form", "model"], ERROR
)

# The cells in which the developer is told: by way, and then by place, or by place and host.
# In every other cell, the check runs.
TOLD = {
    **{way.name: NO_KEY_TO_JUDGE for way in SIBLING_WAYS},
    # A Schema's keys are optional, and a PATCH demands the sibling all the same.
    **dict.fromkeys(
        ["different", "sibling bound", "required_if", "required_with"],
        NO_KEY_TO_JUDGE | {("field map", "nested in Schema"): WARNING},
    ),
    **dict.fromkeys(
        ["relative date", "period", "worded Rule"], NOT_PYDANTICS | {"transform": ERROR}
    ),
    "rule string": {
        **dict.fromkeys(["transform", "verifier"], ERROR),
        **dict.fromkeys(["Schema", "All", "Maybe", "dataclass default", "pydantic model"], WARNING),
        ("field map", "nested in Schema"): WARNING,
        ("field map", "nested in list in Any"): WARNING,
    },
    "Rule": NOT_PYDANTICS | {"transform": ERROR},
    "rule dict": NOT_PYDANTICS | {"transform": ERROR},
    "schema object": NOT_PYDANTICS,
    "Annotated": dict.fromkeys(["transform", "dataclass default", "verifier"], WARNING),
    "function": dict.fromkeys(
        [
            "field map",
            "rule dict",
            "Schema",
            "Maybe",
            "dataclass default",
            "pydantic model",
            "SchemaSerializer",
            "serializer",
            "form",
            "model",
        ],
        WARNING,
    ),
    "Check": NOT_PYDANTICS,
    "Django validator": NOT_PYDANTICS | {"dataclass default": UNHASHABLE},
    "ensure": NOT_PYDANTICS | {"dataclass default": WARNING},
    "cross-check that ensures": NO_CLASS_TO_RUN_IT,
    "cross-check that answers": NO_CLASS_TO_RUN_IT,
}


def fields_of(result):
    return result if isinstance(result, dict) else vars(result)


def as_json(result):
    """Objects as dicts, and in text, where 1 is not True."""
    return json.dumps(fields_of(result), default=json_safe, sort_keys=True)


def gets_through(result, is_patch):
    """A PATCH may also leave a bad value out, so that the stored one stays."""
    return result is not REFUSED and not (is_patch and FIELD not in fields_of(result))


def verdict(way, submit, is_patch):
    good, bad = way.payload(way.good), way.payload(way.bad, is_patch)
    stored = good if is_patch else None
    cleaned = submit(good, stored)
    if gets_through(submit(bad, stored), is_patch):
        return "bad data passes"
    if is_patch and way.sibling and gets_through(submit({FIELD: bad[FIELD]}, stored), is_patch):
        return "bad data passes without its sibling"
    if cleaned is REFUSED:
        return "good data is refused"
    if as_json(cleaned) != as_json(good):
        return f"good data becomes {cleaned!r}"
    return RUNS


def outcomes(way, place, host):
    """What happens on create, and on PATCH."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SchemaWarning)
        try:
            submit = host(place.define(way))
        except ValueError as error:  # SchemaError is one.
            return [type(error).__name__] * 2
        except RuntimeError as error:  # Python 3.11 wraps what a class's body raises.
            if not isinstance(error.__cause__, SchemaError):
                raise
            return [ERROR, ERROR]
        else:
            verdicts = [verdict(way, submit, is_patch) for is_patch in (False, True)]
        finally:
            forget_model()
    is_warned = any(each.category is SchemaWarning for each in caught)
    return [WARNING, WARNING] if is_warned else verdicts


@pytest.mark.parametrize("place", PLACES, ids=lambda place: place.name)
@pytest.mark.parametrize("way", WAYS, ids=lambda way: way.name)
def test_a_check_runs_or_the_developer_is_told(way, place):
    told = TOLD.get(way.name, {})
    usual = told.get(place.name, RUNS)
    expected = {name: [told.get((place.name, name), usual)] * 2 for name in place.hosts}
    found = {name: outcomes(way, place, host) for name, host in place.hosts.items()}
    assert found == expected


# These hosts take JSON alone. tests/rules/test_uploads.py has views, forms and models.
TAKE_NO_FILES = {"SchemaField", "SchemaValidator", "typed view"}
FILE_PLACES = [place for place in PLACES if place.name not in ("form", "model", "pydantic model")]


@pytest.mark.parametrize("place", FILE_PLACES, ids=lambda place: place.name)
@pytest.mark.parametrize("way", UPLOAD_WAYS, ids=lambda way: way.name)
def test_an_uploads_check_runs_or_the_developer_is_told(way, place):
    hosts = {name: host for name, host in place.hosts.items() if name not in TAKE_NO_FILES}
    expected = [TOLD["Rule"].get(place.name, RUNS)] * 2
    found = {name: outcomes(way, place, host) for name, host in hosts.items()}
    assert found == dict.fromkeys(hosts, expected)
