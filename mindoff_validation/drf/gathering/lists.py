"""Lists that stop at MAX_FAILURES. DRF would go through a million wrong items, and keep them."""

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any

from rest_framework.exceptions import ValidationError
from rest_framework.fields import DictField, ListField
from rest_framework.serializers import ListSerializer

from ...conf import conf
from ...engine.values import MISSING
from ...failures.interop import detail_failures
from ...kit.buffer import capped
from ..compiling import item_prover
from ..details import with_failures
from ..interface import AnyField, Step
from ..rows.items import ItemRecord, recording
from ..rows.relations import save_mode_of
from ..rows.verdict import conclude, forget_items
from ..stock import overridden, transparent
from .form_keys import in_drf_spelling
from .overflows import error_for_field

_STEP = "run_child_validation"
_LOOP = ("to_internal_value", _STEP)


class _TooManyError(Exception):
    """Not a ValidationError, which DRF's loop would catch."""

    def __init__(self, details: list[tuple[Hashable, object]]) -> None:
        self._details = details

    def as_error(self) -> ValidationError:
        found = [each for key, detail in self._details for each in detail_failures(detail, (key,))]
        return ValidationError(with_failures({}, capped(found)))


class _Tally:
    """The errors of a list's items so far. They become failures only if there are too many."""

    def __init__(self) -> None:
        self._details: list[tuple[Hashable, object]] = []
        self._count = 0

    def count_in(self, key: Hashable, detail: object) -> None:
        self._details.append((key, detail))
        self._count += _count_messages(detail)
        if self._count > conf.max_failures:
            raise _TooManyError(self._details) from None


def _count_messages(detail: object) -> int:
    if isinstance(detail, str):
        return 1
    if isinstance(detail, list):
        return sum(map(_count_messages, detail))
    return sum(map(_count_messages, detail.values())) if isinstance(detail, Mapping) else 1


def _through_items(serializer: ListSerializer[Any], loop: Step, data: object) -> Any:
    """Run the list's own `loop`, and then have the rows of its items judged."""
    data = in_drf_spelling(serializer, data)
    values = error = None
    with recording(serializer) as record:
        try:
            values = _run_counted(serializer, loop, data, record)
        except ValidationError as raised:
            if not record.items:
                raise
            error = raised
        except _TooManyError as raised:
            raise raised.as_error() from None
    if record.items or record.stored_rows is not None:
        conclude(serializer, record, data, error)
    return values


def _run_counted(
    serializer: ListSerializer[Any], loop: Step, data: object, record: ItemRecord
) -> object:
    """Run the loop, and count what fails in each item."""
    tally, index, validate = _Tally(), -1, serializer.run_child_validation
    prove = item_prover(serializer)
    # A loop of the user's may catch an item's error, and so must get all of it at once.
    is_stock = type(serializer) is BoundedListSerializer or not overridden(type(serializer), _LOOP)
    judges_at_the_end = is_stock or save_mode_of(serializer) is not None

    def counted(item: object) -> object:
        nonlocal index
        index += 1
        if prove is not None and (values := prove(item)) is not MISSING:
            return values
        record.index = index if judges_at_the_end else None
        try:
            values = validate(item)
        except ValidationError as error:
            tally.count_in(index, error.detail)
            raise
        if record.items:
            record.keep_result(values)
        return values

    own = vars(serializer)
    before, own[_STEP] = own.get(_STEP), counted
    try:
        run_loop = getattr(serializer.child, "_run_list_loop", None)  # The mixin has it.
        return loop(data) if run_loop is None else run_loop(serializer, loop, data)
    finally:
        forget_items(serializer)
        own[_STEP] = before
        if before is None:
            del own[_STEP]


@transparent
class BoundedListSerializer(ListSerializer[Any]):
    """What `many=True` gives for a serializer with the mixin."""

    def to_internal_value(self, data: Any) -> Any:
        return _through_items(self, super().to_internal_value, data)


def bound_failures(field: AnyField) -> None:
    """Make a list, and the lists inside it, stop at MAX_FAILURES."""
    own = vars(field)
    if type(field) is ListSerializer:
        field.__class__ = BoundedListSerializer
    elif isinstance(field, ListSerializer):  # A class of the user's choice stays.
        if not isinstance(field, BoundedListSerializer) and "to_internal_value" not in own:
            own["to_internal_value"] = partial(_through_items, field, field.to_internal_value)
    elif isinstance(field, ListField | DictField) and _STEP not in own:
        if not overridden(type(field), [_STEP]):
            own[_STEP] = partial(_through_children, field, field.run_child_validation)
        bound_failures(field.child)


def _through_children(
    field: ListField | DictField, stock_step: Callable[[Any], Any], data: Any
) -> object:
    """DRF's own step of a ListField or DictField, for one item at a time."""
    is_dict = isinstance(data, dict)
    values: Any = {} if is_dict else []
    errors: dict[Any, Any] = {}
    tally = _Tally()
    for key, item in data.items() if is_dict else enumerate(data):
        place = str(key) if is_dict else key
        try:
            if is_dict:
                values |= stock_step({key: item})
            else:
                values += stock_step([item])
            continue
        except ValidationError as error:
            [errors[place]] = error.detail.values()  # type: ignore[union-attr]
        except ArithmeticError as error:
            refusal = error_for_field(error, field.child, item)
            if not isinstance(refusal, ValidationError):
                raise
            errors[place] = refusal.detail
        try:
            tally.count_in(place, errors[place])
        except _TooManyError as error:
            raise error.as_error() from None
    if errors:
        raise ValidationError(errors)
    return values
