"""A serializer's `.fields`, which builds a field when someone asks for it."""

from collections.abc import Iterator
from typing import Any

from rest_framework.serializers import BaseSerializer
from rest_framework.utils.serializer_helpers import BindingDict

from ...internals import drf
from .blueprints import Blueprint
from .layouts import Layout


class LazyFields(BindingDict):
    """A field that was handed out may be changed at any time. One that was not, cannot be."""

    serializer: Any
    layout: Layout
    entries: dict[str, Any]  # In order: a field, or the Blueprint of one that is not built yet.
    version = 0  # Grows with each field that is built, added or removed.
    visit: Any = None
    is_adopted = False
    is_open = False  # The inner dict was handed out, so changes no longer pass through here.

    def __init__(self, serializer: Any, layout: Layout) -> None:
        assert layout.blueprints is not None
        self.serializer, self.layout = serializer, layout
        self.entries = dict(layout.blueprints)
        if layout.eager:
            # In DRF's order: copy the declared fields, build the model's, and then bind each.
            for blueprint in layout.eager:
                self.entries[blueprint.name] = blueprint.build(serializer)
            for name, field in self.entries.items():
                if type(field) is not Blueprint:
                    field.bind(field_name=name, parent=serializer)

    @classmethod
    def adopt(cls, fields: Any, layout: Layout) -> None:
        """Take over one of DRF's, whose fields are all built."""
        vars(fields).update(entries=vars(fields).pop("fields"), layout=layout, is_adopted=True)
        fields.__class__ = cls

    def __getitem__(self, name: str) -> Any:
        field = self.entries[name]
        if type(field) is Blueprint:
            self[name] = field = field.build(self.serializer)
        return field

    def __setitem__(self, name: str, field: Any) -> None:
        self.version += 1
        self.entries[name] = field
        field.bind(field_name=name, parent=self.serializer)

    def __delitem__(self, name: str) -> None:
        self.version += 1
        del self.entries[name]

    def __contains__(self, name: object) -> bool:
        return name in self.entries

    def __iter__(self) -> Iterator[Any]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def __repr__(self) -> str:
        return repr(dict(self))

    def __reduce_ex__(self, protocol: object) -> Any:
        return BindingDict, (self.serializer,), {"fields": self.fields}

    @property
    def fields(self) -> dict[str, Any]:
        for name in self.entries:
            self[name]
        self.version += 1
        self.is_open = True
        return self.entries

    @fields.setter
    def fields(self, fields: dict[str, Any]) -> None:
        self.entries, self.is_open = fields, True
        self.version += 1

    @property
    def has_any_built(self) -> bool:
        return bool(self.version or self.is_adopted or self.layout.eager)

    def built(self) -> dict[str, Any]:
        return {name: each for name, each in self.entries.items() if type(each) is not Blueprint}


def peek(fields: Any, name: str) -> Any:
    """A field to read and not to change, without building it."""
    field = fields.entries[name] if type(fields) is LazyFields else fields[name]
    return field.prototype if type(field) is Blueprint else field


def may_have_unique_validators(serializer: Any) -> bool:
    """False only where that is known without looking at each field."""
    fields = serializer.fields
    if type(fields) is not LazyFields or fields.is_adopted or drf.has_validators(serializer):
        return True
    layout = fields.layout
    if layout.may_have_validators or not layout.lists_validators_as_drf:
        return True
    return fields.has_any_built and not all(
        isinstance(f, BaseSerializer) for f in fields.built().values()
    )
