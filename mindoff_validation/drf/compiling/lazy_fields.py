"""A serializer's `.fields`, which builds a field when someone asks for it."""

from collections.abc import Iterator
from contextvars import Context, copy_context
from datetime import tzinfo
from typing import Any

from django.utils.translation import get_language
from rest_framework.fields import empty
from rest_framework.serializers import ModelSerializer
from rest_framework.settings import api_settings
from rest_framework.utils.serializer_helpers import BindingDict

from ..interface import AnyField, AnySerializer
from .built_fields import BuiltField, TailoredRecord
from .layouts import Layout
from .proofs import current_zone
from .provers import Provers
from .recipes import FieldRecipe


def unbound_entries(
    serializer: AnySerializer, layout: Layout
) -> tuple[dict[str, AnyField | FieldRecipe], str | None]:
    """What `get_fields` lists, and the language in which DRF would have built it."""
    if isinstance(serializer, ModelSerializer) and serializer.url_field_name is None:
        vars(serializer)["url_field_name"] = api_settings.URL_FIELD_NAME
    language = get_language() if layout.depends_on_language else None
    return layout.entries_for(serializer, language), language


class LazyFields(BindingDict):
    """A field that was handed out may be changed at any time. One that was not, cannot be."""

    serializer: AnySerializer
    tailored: TailoredRecord | None = None
    records_seen = 0
    _zone_context: Context | None = None
    _zone: tzinfo | None = None

    def __init__(self, serializer: AnySerializer, layout: Layout) -> None:
        self.serializer = serializer
        self.layout = layout
        self.provers = Provers.of(layout)
        # In order: each field that was handed out, and the recipe of each other.
        self.entries, self._language = unbound_entries(serializer, layout)
        self.is_untouched = layout.is_all_lazy
        self.prepared: dict[str, tuple[AnyField, object]] = {}
        self.built: dict[str, BuiltField] = {}
        self._fallbacks: dict[str, AnyField] = {}
        for name, entry in () if self.is_untouched else self.entries.items():
            if not isinstance(entry, FieldRecipe):
                entry.bind(field_name=name, parent=serializer)

    def fallback_field(self, recipe: FieldRecipe) -> AnyField:
        """Return a real DRF field, for a value that the generated code could not prove valid."""
        if (field := self._fallbacks.get(recipe.name)) is None:
            field = self._fallbacks[recipe.name] = recipe.make(self.serializer, self._language)
            field.bind(field_name=recipe.name, parent=self.serializer)
        return field

    def read_zone(self) -> tzinfo | None:
        """Django keeps the time zone in the context, and comparing that is quicker than asking."""
        if (context := copy_context()) != self._zone_context:
            self._zone_context, self._zone = context, current_zone()
        return self._zone

    def has_read_only_default(self) -> bool:
        """Whether a read-only field has a default. Such a field is never left to a recipe."""
        entry: Any
        for entry in () if self.is_untouched else self.entries.values():
            if type(entry) is not FieldRecipe and entry.read_only and entry.default is not empty:
                return True
        return False

    def __getitem__(self, name: str) -> AnyField:
        entry = self.entries[name]
        if isinstance(entry, FieldRecipe):
            entry = self.entries[name] = self.fallback_field(entry)
            self.is_untouched = False
        return entry

    def __setitem__(self, name: str, field: AnyField) -> None:
        self.is_untouched = False
        self.entries[name] = field
        field.bind(field_name=name, parent=self.serializer)

    def __delitem__(self, name: str) -> None:
        self.is_untouched = False
        del self.entries[name]

    def __contains__(self, name: object) -> bool:
        return name in self.entries

    def __iter__(self) -> Iterator[Any]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def __repr__(self) -> str:
        return repr(dict(self))

    def __reduce_ex__(self, protocol: object) -> tuple[object, ...]:
        return BindingDict, (self.serializer,), {"fields": self.fields}

    @property
    def fields(self) -> dict[str, Any]:
        """The inner dict of DRF's class, with every field built."""
        for name in self.entries:
            self[name]
        self.is_untouched = False
        return self.entries

    @fields.setter
    def fields(self, fields: dict[str, Any]) -> None:
        self.entries, self.is_untouched = fields, False


def peek(fields: BindingDict, name: str) -> AnyField:
    """A field to read and not to change or run, without building it."""
    entry = fields.entries[name] if isinstance(fields, LazyFields) else fields[name]
    return entry.prototype if isinstance(entry, FieldRecipe) else entry  # type: ignore[return-value]
