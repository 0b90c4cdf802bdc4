"""Proofs for a serializer whose fields the user's code has asked for, as `__init__` often does.

That code may change a field between two items of a list, so each proof first checks its ground.
"""

import sys
from collections.abc import Callable, Mapping
from datetime import tzinfo
from inspect import isroutine
from operator import is_
from typing import Any

from rest_framework.fields import ChoiceField, ListField

from ...engine.values import MISSING
from ...internals.fingerprints import changed_in
from ...support.trees import copy_tree
from ..interface import AnyField, AnySerializer
from ..stock import CATCH_ALL, overridden
from .provers import Prover, Provers, RecordKey, prover_of
from .recipes import FieldRecipe

ZoneReader = Callable[[], tzinfo | None]

RUNS_BEFORE_A_PROOF = 16  # Writing a proof costs about as much as running a field this often.


class BuiltField:
    """Counts the runs of a field. In a long list, it proves values until the field changes."""

    prove: Prover | None = None  # It holds only while `is_current()`.
    _class: type
    _name: str
    _validators: list[Any]
    _live: list[object]  # The attributes of the field and of its validators.
    _seen: list[object]  # A copy of those, from when the proof was written.

    def __init__(self, field: AnyField) -> None:
        self.field = field
        self._runs = 0

    def proven(self, data: Mapping[str, object], read_zone: ZoneReader) -> object:
        """Return the field's cleaned value, or MISSING if the field has to be run."""
        if self.prove is None:
            self._runs += 1
            if self._runs == RUNS_BEFORE_A_PROOF:
                self._write_proof()
        elif not self.is_current():
            self.prove = None
        elif self._name in data:
            return self.prove(data[self._name], read_zone)
        return MISSING

    def is_current(self) -> bool:
        """Whether the field and its validators are as they were when the proof was written."""
        try:
            if type(self.field) is not self._class or self._live != self._seen:
                return False
        except Exception:  # An option has changed into a value that cannot be compared.
            return False
        # To Django's `==`, a validator's subclass is that validator.
        return all(map(is_, self.field.validators, self._validators))

    def _write_proof(self) -> None:
        field, cls = self.field, type(self.field)
        if changed_in(cls) or overridden(cls, CATCH_ALL):
            return
        has_inner_state = isinstance(field, ChoiceField | ListField)
        has_own_method = any(isroutine(getattr(cls, name, None)) for name in vars(field))
        if has_inner_state or has_own_method:
            return
        try:
            prove = prover_of(field)
        except Exception:  # An option is wrong, and DRF will say how.
            return
        if prove is None:
            return
        self._class, self._name = cls, str(field.field_name)
        self._validators = [*field.validators]
        self._live = [vars(field), *map(vars, self._validators)]
        self._seen = copy_tree(self._live)
        self.prove = prove


class TailoredRecord:
    """Proves a whole record in one step, with the fields that one serializer has now."""

    _prove: Prover

    def __init__(self, entries: Mapping[str, object]) -> None:
        self._entries = [*entries.items()]
        self._hook_names: list[str] = []
        self._read_only: list[AnyField] = []
        self._built: list[tuple[str, BuiltField, Prover]] = []

    @classmethod
    def of(
        cls, entries: Mapping[str, Any], built: Mapping[str, BuiltField], provers: Provers
    ) -> "TailoredRecord | None":
        """None unless each field that takes input has a proof, and a plain source of its own."""
        record, keys = cls(entries), []
        for name, entry in entries.items():
            is_recipe = isinstance(entry, FieldRecipe)
            field = entry.prototype if is_recipe else entry
            if field.read_only:
                record._read_only.append(field)
                continue
            if field.field_name != name or field.source_attrs != [field.source]:
                return None
            record._hook_names.append(sys.intern(f"validate_{name}"))
            key, held = RecordKey.of(name, field), built.get(name)
            if is_recipe and provers.for_field(entry):
                keys.append(key)
            elif held and held.field is entry and held.prove and held.is_current():
                keys.append(key._replace(field=None))
                record._built.append((key.source, held, held.prove))
            else:
                return None
        if len({key.source for key in keys}) < len(keys):
            return None
        record._prove = provers.for_keys(tuple(keys))
        return record

    def is_current(self, serializer: AnySerializer, entries: Mapping[str, object]) -> bool:
        """Whether the fields are as they were, and none of them has a hook."""
        if [*entries.items()] != self._entries or "set_value" in serializer.__dict__:
            return False
        for name in self._hook_names:
            if hasattr(serializer, name):
                return False
        for _, held, _ in self._built:
            if not held.is_current():
                return False
        return not self._read_only or all(field.read_only for field in self._read_only)

    def proven(self, data: object, read_zone: ZoneReader) -> Any:
        """Return the validated data, or MISSING if a field has to be run."""
        values = self._prove(data, read_zone)
        for source, _, prove in () if values is MISSING else self._built:
            if source in values:
                value = values[source] = prove(values[source], read_zone)
                if value is MISSING:
                    return MISSING
        return values
