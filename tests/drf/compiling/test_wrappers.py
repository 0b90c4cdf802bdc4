"""DRF's classes are changed only to compile, and a project's wrappers of their methods run."""

from functools import wraps
from types import FunctionType

import pytest
from rest_framework import serializers as s

from ...conftest import run_python
from ...models import Crate, Slot
from .conftest import outcome

METHODS = [
    (owner, name)
    for owner in (s.Serializer, s.ListSerializer, s.ModelSerializer)
    for name, member in vars(owner).items()
    if isinstance(member, FunctionType) and name != "__repr__"
]


def validate_some():
    """New classes, each used twice: one that compiles whole, and two of models."""

    class Line(s.Serializer):
        qty = s.IntegerField()

    class Order(s.Serializer):
        first = Line()
        lines = Line(many=True)

    class Slots(s.ModelSerializer):
        class Meta:
            model = Slot
            fields = ["colour", "label"]

    class Crates(s.ModelSerializer):
        class Meta:
            model = Crate
            fields = ["code", "grade"]

    order = {"first": {"qty": 1}, "lines": [{"qty": 2}, {"qty": 3}]}
    slots = [{"colour": 1, "label": "new"}, {"colour": 1, "label": "red"}]
    makers = [
        lambda: Order(data=order),
        lambda: Order(data=[order, order], many=True),
        lambda: Order(data=order | {"lines": [{}]}),
        lambda: Slots(data=slots, many=True),
        lambda: Crates(data={"code": "new", "grade": 1}),
    ]
    return [outcome(make) for make in makers * 2]


@pytest.mark.parametrize("when", ["before ours", "after ours"])
@pytest.mark.parametrize(
    ("owner", "name"), METHODS, ids=[f"{owner.__name__}.{name}" for owner, name in METHODS]
)
def test_a_projects_wrapper_is_called_as_under_drf(stored, configure, owner, name, when):
    def calls_under(which):
        calls = []
        configure(COMPILE_SERIALIZERS="none" if when == "before ours" else which)
        wrapped = vars(owner)[name]

        @wraps(wrapped)
        def wrapper(self, *args, **kwargs):
            calls.append((type(self).__name__, [each for each in args if type(each) is str]))
            return wrapped(self, *args, **kwargs)

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(owner, name, wrapper)
            configure(COMPILE_SERIALIZERS=which)
            found = validate_some(), calls
        configure(COMPILE_SERIALIZERS="none")
        return found

    assert calls_under("all") == calls_under("none")


SCRIPT = """
import sys, django
from django.conf import settings

settings.configure(
    INSTALLED_APPS=["mindoff_validation"], MINDOFF_VALIDATION={"COMPILE_SERIALIZERS": sys.argv[1]}
)
from rest_framework import serializers as s

def members():
    classes = [each for each in vars(s).values() if isinstance(each, type)]
    return [{**vars(each), "_creation_counter": 0} for each in classes]

before = members()
django.setup()
from mindoff_validation.drf import AggregateValidationMixin

class Plain(s.Serializer):
    qty = s.IntegerField()

class Mixed(AggregateValidationMixin, Plain):
    pass

for cls in (Plain, Mixed):
    assert cls(data=[{"qty": 1}], many=True).is_valid()
    print("untouched" if members() == before else "changed")
"""


@pytest.mark.parametrize(
    ("which", "expected"),
    [("none", "untouched untouched"), ("mixin", "untouched changed"), ("all", "changed changed")],
)
def test_drfs_classes_are_untouched_until_something_is_to_be_compiled(which, expected):
    done = run_python("-c", SCRIPT, which)
    assert done.stdout.split() == expected.split(), done.stderr
