"""A Django form class as a schema."""

import json
from collections.abc import Mapping
from datetime import date, time, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import chain, repeat
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.http import QueryDict
from django.utils.datastructures import MultiValueDict

from ...engine.converters import basic
from ...engine.nodes import Field, Node, Nullable, Record
from ...engine.nodes.records import NOT_A_DICT
from ...engine.nodes.sequences import NOT_A_LIST
from ...engine.reasons import Reason, because
from ...engine.writer import Options
from ...failures import Failure
from ...failures.declared import found_by
from ...failures.interop import failures_of
from ...failures.portable import json_safe
from ...failures.wording import gettext_noop
from ...reading.current import current_request
from ..hints import signature_of
from .base import Foreign, Shape
from .described import choice, class_names, list_of, plain_field, scalar
from .widget_keys import keys_read_by

_NOT_SINGLE = because("type", gettext_noop("must be a single value"))
_TEMPORAL = {
    "DateField": date,
    "DateTimeField": date,
    "TimeField": time,
    "DurationField": timedelta,
}
_MULTIPLE = {"MultipleChoiceField", "ModelMultipleChoiceField"}


class FormNode(Foreign):
    reads_forms = True
    names_unknown_keys = True  # Only the form itself knows its prefix and all its fields.

    @cached_property
    def _takes_request(self) -> bool:
        return "request" in signature_of(self.cls).parameters

    def cleaned(self, data: Any, options: Options, failures: list[Failure]) -> Any:
        if not isinstance(data, Mapping):
            failures.append(NOT_A_DICT.at())
            return None
        entries = _Entries(options.text)
        entries.fill(data, self.cls.base_fields)
        more = {"request": current_request()} if self._takes_request else {}
        form = self.cls(data=entries.texts, files=entries.files, **more)
        if not isinstance(data, MultiValueDict):
            form.prefix = None
            entries.fill(data, form.fields)  # Its __init__ may have added some.
        unknown = _unread_keys(form, data) if self.rejects_unknown(options) else []
        if options.partial:
            form._is_partial = True  # For the cross-checks of our mixin.
            form.fields = {n: f for n, f in form.fields.items() if _was_sent(form, n, data)}
        if not form.is_valid():
            found = failures_of(ValidationError(form.errors.as_data())) or []
            found = [found_by(form, failure) for failure in found]
            failures += [f for f in found if not (f.path and f.path[0] in entries.refused)]
        failures += [reason.at(name) for name, reason in entries.refused.items()]
        failures += unknown
        return form.cleaned_data

    def make_shape(self) -> Node:
        fields = [
            Field(name, _node(field), field.required, description=field.help_text or None)
            for name, field in self.cls.base_fields.items()
            if not field.disabled
        ]
        parts = tuple(
            (key, Field(key, scalar({}), False))
            for field in fields
            for key in keys_read_by(self.cls.base_fields[field.key].widget, str(field.key))
        )
        return Shape(tuple(fields), cls=self.cls, name=self.cls.__name__, aliases=parts)


def _keys_of(form: Any, name: str, data: Mapping[Any, Any]) -> list[str]:
    """The keys that can give a field its value. In JSON, a list can give all its parts."""
    key = form.add_prefix(name)
    keys = keys_read_by(form.fields[name].widget, key)
    return keys if isinstance(data, MultiValueDict) else [key, *keys]


def _was_sent(form: Any, name: str, data: Mapping[Any, Any]) -> bool:
    return any(key in data for key in (form.add_prefix(name), *_keys_of(form, name, data)))


def _unread_keys(form: Any, data: Mapping[Any, Any]) -> list[Failure]:
    keys = []
    for name, field in form.fields.items():
        if not field.disabled:
            keys += _keys_of(form, name, data)
        if field.show_hidden_initial:
            keys += keys_read_by(field.hidden_widget(), form.add_initial_prefix(name))
    failures: list[Failure] = []
    fields = tuple(Field(key, scalar({}), False) for key in dict.fromkeys(keys))
    Record(fields).reject(data, failures)
    return failures


class _Entries:
    """Data as a browser would send it. Django's fields turn anything else into text, or crash."""

    def __init__(self, is_text: bool) -> None:
        self.is_text = is_text
        self.texts = QueryDict(mutable=True)
        self.files: MultiValueDict[str, Any] = MultiValueDict()
        self.refused: dict[str, Reason] = {}

    def fill(self, data: Mapping[Any, Any], fields: Mapping[str, Any]) -> None:
        self.refused = {}
        if isinstance(data, MultiValueDict):
            for key, values in data.lists():
                self._put(key, values)
            return
        parts = _parts_by_key(fields)
        for key, value in data.items():
            name, field = (key, fields[key]) if key in fields else parts.get(key, (None, None))
            texts = self._values(field, value)
            if isinstance(texts, Reason):
                self.refused |= {name: texts} if name else {}
            elif suffixes := getattr(field and field.widget, "widgets_names", None):
                for suffix, part in zip(suffixes, texts, strict=False):
                    self._put(key + suffix, [part])
            elif isinstance(key, str):
                self._put(key, texts)

    def _put(self, key: str, values: list[Any]) -> None:
        self.texts.pop(key, None)
        if files := [value for value in values if isinstance(value, File)]:
            self.files.setlist(key, files)
        elif values:
            self.texts.setlist(key, values)

    def _values(self, field: Any, value: Any) -> list[Any] | Reason:
        names = class_names(field)
        if value is None or value == "":
            return [] if _MULTIPLE.intersection(names) else [""]
        if "JSONField" in names:
            is_encoded = self.is_text and isinstance(value, str)
            return [value if is_encoded else json.dumps(json_safe(value))]
        if "BooleanField" in names:
            truth = basic.to_bool(value)
            return truth if isinstance(truth, Reason) else [str(truth)]
        if "FileField" in names and not isinstance(value, File | list):
            return because("type", gettext_noop("must be a file"))
        is_list = isinstance(value, list | tuple)
        if parts := getattr(field and field.widget, "widgets_names", None):
            if not is_list or len(value) != len(parts):
                return NOT_A_LIST
        elif is_list and not _holds_many(field):
            return _NOT_SINGLE
        items = value if is_list else [value]
        owners = chain(getattr(field, "fields", ()) if parts else (), repeat(field))
        texts = [_text(item, owner) for item, owner in zip(items, owners, strict=False)]
        if wrong := next((text for text in texts if isinstance(text, Reason)), None):
            return wrong
        if is_list and (delimiter := getattr(field, "delimiter", None)):
            return _NOT_SINGLE if any(delimiter in t for t in texts) else [delimiter.join(texts)]
        return texts


def _parts_by_key(fields: Mapping[str, Any]) -> dict[str, tuple[str, Any]]:
    """For a key such as `starts_0`: the field's name, and the field of that part."""
    parts = {}
    for name, field in fields.items():
        suffixes = getattr(field.widget, "widgets_names", ())
        inner = chain(getattr(field, "fields", ()), repeat(None))
        for suffix, part in zip(suffixes, inner, strict=False):
            parts[name + suffix] = (name, part)
    return parts


def _holds_many(field: Any) -> bool:
    is_multiple = getattr(field and field.widget, "allow_multiple_selected", False)
    return bool(is_multiple or hasattr(field, "delimiter") or _MULTIPLE & {*class_names(field)})


def _text(value: Any, field: Any) -> Any:
    """A number or a date stays one, where its text would be read in a local format."""
    names = class_names(field)
    if isinstance(value, File) or _is_own_type(value, names):
        return value
    if type(value) in (int, float, Decimal) and "IntegerField" in names and field.localize:
        return Decimal(str(value) if isinstance(value, float) else value)
    if isinstance(value, Mapping | list | tuple | set):
        return _NOT_SINGLE
    if isinstance(value, bool) and "CharField" in names:
        return basic.NOT_TEXT
    if isinstance(value, str):
        return basic.as_text(value)
    return "" if value is None else str(json_safe(getattr(value, "pk", value)))


def _is_own_type(value: object, names: list[str]) -> bool:
    return any(name in names and isinstance(value, kind) for name, kind in _TEMPORAL.items())


def _node(field: Any) -> Node:
    names = class_names(field)
    node = plain_field(field)
    if "ChoiceField" in names:  # Choices from a query or a function may change.
        is_fixed = "ModelChoiceField" not in names and isinstance(field.choices, list)
        choices = field.choices if is_fixed else ()
        groups = [g if isinstance(g, list | tuple) else [(v, g)] for v, g in choices]
        values = [value for group in groups for value, _ in group]
        node = choice(value for value in values if value != "" or not field.required)
    if _holds_many(field) or "MultiValueField" in names:
        node = list_of(node if "CharField" not in names else scalar({}), {})
    return node if field.required else Nullable(node)
