"""The end of a serializer's or a list's validation: its items are handed on, or judged."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from rest_framework.exceptions import ValidationError
from rest_framework.serializers import ListSerializer, Serializer

from ...conf import conf
from ...drafts.repeats import SeenValues
from ...failures import Failure
from ...failures.interop import detail_failures
from ...failures.paths import Path
from ...internals.drf import has_ended
from ...kit.buffer import capped
from ..compiling import peek
from ..details import reports_by_index, with_failures
from ..interface import AnyField
from .drafting import entries_of
from .items import ItemRecord, hand_to_parent, record_of
from .judging import Judgement, is_repeat
from .waiting import finish_in_save

_SEEN = "_mindoff_validation_seen"


def conclude(
    top: AnyField, record: ItemRecord, data: object, error: ValidationError | None
) -> None:
    """Hand the items to the parent, or judge them. Raise `error`, with what that has found."""
    if not hand_to_parent(top, record) and (failures := judged_failures(top, record)):
        raise joined_error(top, data, error, failures)
    if error is not None:
        raise error


def judged_failures(top: AnyField, record: ItemRecord) -> list[Failure]:
    """Judge the items of the outermost serializer or list that has any."""
    judgement = Judgement(entries_of(top, record), conf.max_failures)
    judgement.clean()
    judgement.check_constraints()
    seen = _seen_around(top)
    if seen is not None or len(judgement.entries) > 1:
        judgement.find_repeats(seen or SeenValues())
    failures = judgement.failures()
    if not failures and any(entry.plan.cleans for entry in judgement.entries):
        finish_in_save(top, record, judgement.unfinished)
    return failures


def joined_error(
    top: AnyField, data: object, error: ValidationError | None, failures: list[Failure]
) -> ValidationError:
    """Return one error with what validation raised, if anything, and these failures."""
    errors: Any = {} if error is None else error.detail
    earlier = [*detail_failures(errors)]
    of_fields = {each.path for each in (*earlier, *filter(is_repeat, failures))}
    of_models = {each.path for each in failures} - of_fields
    if len(earlier) + len(failures) > conf.max_failures:
        errors, failures = {}, capped([*earlier, *failures])
    return ValidationError(_Order(of_models).of(top, data, with_failures(errors, failures), ()))


def keep_seen_values(top: AnyField, seen: SeenValues) -> None:
    """Record here the unique values of all that is validated below this serializer or list."""
    setattr(top, _SEEN, seen)


def forget_items(field: AnyField) -> None:
    """Call this when a list or an object ends."""
    vars(field).pop(_SEEN, None)


def _seen_around(top: AnyField) -> SeenValues | None:
    """The values of earlier items, where a class of the user's stands between us and them.

    They are kept by the outermost serializer that will forget them again.
    """
    holder, is_in_a_list, outer = None, isinstance(top, ListSerializer), top.parent
    while outer is not None:
        is_in_a_list = is_in_a_list or hasattr(outer, "child")
        is_validating = hasattr(outer, "initial_data") and not has_ended(outer)
        if is_validating or record_of(outer) or getattr(outer, "_scope", None) is not None:
            holder = outer
        outer = outer.parent
    if holder is None or not is_in_a_list:  # A polymorphic serializer validates an item twice.
        return None
    if _SEEN not in vars(holder):
        keep_seen_values(holder, SeenValues())
    seen: SeenValues = getattr(holder, _SEEN)
    return seen


class _Order(NamedTuple):
    """Puts errors in the order of the fields and items, and in this DRF's shape for a list."""

    last: set[Path]  # What a model has found comes after the failures of the fields.

    def of(self, field: AnyField, data: object, errors: Any, path: Path) -> Any:
        if isinstance(field, ListSerializer) and errors and isinstance(errors, dict | list):
            return self._of_items(field, data, errors, path)
        if not (isinstance(field, Serializer) and isinstance(errors, dict)):
            return errors
        sent = data if isinstance(data, Mapping) else {}
        ordered = {
            name: self.of(peek(field.fields, name), sent.get(name), errors[name], (*path, name))
            for name in map(str, field.fields)
            if name in errors and (*path, name) not in self.last
        }
        return ordered | {key: each for key, each in errors.items() if key not in ordered}

    def _of_items(self, items: Any, data: object, errors: Any, path: Path) -> Any:
        by_index = errors if isinstance(errors, dict) else dict(enumerate(errors))
        are_of_items = all(isinstance(each, dict | list) for each in by_index.values())
        if not (are_of_items and all(type(key) is int for key in by_index)):
            return errors
        sent = dict(enumerate(data)) if isinstance(data, list) else {}
        ordered = {
            index: self.of(items.child, sent.get(index), by_index[index], (*path, index))
            for index in sorted(by_index)
        }
        if reports_by_index():
            return ordered
        return [ordered.get(index, {}) for index in range(max(len(sent), max(ordered) + 1))]
