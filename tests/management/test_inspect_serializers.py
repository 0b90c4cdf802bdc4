import io

import pytest
from django.core.management import CommandError, call_command
from rest_framework import serializers as s

from mindoff_validation.drf import AggregateValidationMixin, cross_check

from ..drf.compiling.test_same_as_drf import Shouted, not_red


class Mixed(AggregateValidationMixin, s.Serializer):
    plain = s.CharField()
    loud = Shouted()
    checked = s.CharField(validators=[not_red])

    @cross_check("plain", "load")
    def check(self, attrs): ...


def inspected(*names):
    output = io.StringIO()
    try:
        call_command("inspect_serializers", *names, stdout=output)
    except CommandError as error:
        output.write(str(error))
    return [" ".join(line.split()) for line in output.getvalue().splitlines()]


def test_each_field_has_its_verdict_and_a_wrong_cross_check_is_an_error():
    assert inspected("Mixed") == [
        f"{__name__}.Mixed: compiled field by field: loud is not compiled",
        "plain compiled",
        "loud DRF: Shouted overrides to_internal_value",
        "checked DRF: the validator not_red is called",
        "error: @cross_check on Mixed.check names 'load', which is not a field. "
        "Did you mean 'loud'?",
        "1 @cross_check(s) name something that is not a field.",
    ]


@pytest.mark.django_db
def test_the_whole_project(configure):
    assert "tags batched: one query for all its keys" in inspected()
    configure(COMPILE_SERIALIZERS="none")
    [line] = inspected("example_project.orders.serializers.OrderSerializer")
    assert line.endswith("not compiled: COMPILE_SERIALIZERS is 'none'")


def test_a_wrong_name():
    assert "Did you mean 'OrderSerializer'?" in inspected("OrderSerialiser")[0]
    assert "not a subclass" in inspected("os.path")[0]
