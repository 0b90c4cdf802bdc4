"""A DRF serializer on the compiled engine."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, ClassVar

from django.utils.datastructures import MultiValueDict
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.fields import SkipField, empty

from ...engine.form_data import read_form
from ...engine.nodes import Record, Sequence
from ...engine.nodes.base import walk
from ...engine.renamed_keys import warn_of_renamed_keys
from ...engine.runtime import settled
from ...errors import SchemaError
from ...failures import TOO_MANY_FAILURES, Failure
from ...failures.interop import failures_of
from ...failures.text import suggest
from ...internals.drf import declared_fields
from ...kit.buffer import capped
from ...notation.record_fields import RecordFields
from ...payload import CompiledSchema, PatchMode, compile_schema, merges
from ...reading import early_reads
from ...reading.camel_case import renames_keys
from ...reading.current import for_request
from ..compiling import install
from ..details import with_failures, with_item_lists
from ..gathering.base import GatheringSerializer
from ..gathering.scope import ANYONES, SerializerScope
from ..interface import AnyField
from ..rows.whole_values import instance_of
from .fields import JsonText, display_fields
from .running import run_in

_LISTS = (serializers.ListSerializer, serializers.ListField)
_Serializer = serializers.Serializer[Any]


class SchemaSerializer(GatheringSerializer, _Serializer):
    """A DRF serializer whose input is described by a schema, in place of fields.

    Its `Meta` takes `schema`, which must describe an object, and optionally `unknown`,
    `omit_blank`, `patch_mode` and `write_only_fields`. Fields that you declare on the class must
    be read-only, and join the output. `validate_<field>`, `validate()` and `@cross_check` methods
    run, and their checks are gathered.

    `validated_data` is a dict, even if the schema is a class. `.data` leaves out the keys that its
    object lacks, and gives a related row's id. Changing `.fields` does not change validation.

    Args:
        *args: The arguments of DRF's `Serializer`.
        patch_mode: "basic", "merge" or "whole", in place of `Meta.patch_mode`.
        **kwargs: The keywords of DRF's `Serializer`, such as `data` and `partial`.

    Raises:
        SchemaError: `Meta.schema` is missing or wrong, or a declared field is not read-only.

    Example:
        >>> class Line(SchemaSerializer):
        ...     class Meta:
        ...         schema = {"sku": str, "qty": "int|min:1"}
        >>> line = Line(data={"sku": "TEA", "qty": "2"})
        >>> line.is_valid(), line.validated_data
        (True, {'sku': 'TEA', 'qty': 2})
    """

    _compiled: ClassVar[CompiledSchema[Any]]
    _record: ClassVar[Record]
    _write_only: ClassVar[frozenset[str]]
    _hooked: ClassVar[tuple[tuple[Hashable, Hashable], ...]]
    validates_by_fields = False
    merges_patches = False
    _keeps_whole = False

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        meta = getattr(cls, "Meta", None)
        if meta is None or not hasattr(meta, "schema"):
            return  # A base class for others.
        cls._compiled = compile_schema(
            meta.schema,
            unknown=getattr(meta, "unknown", "drop"),
            omit_blank=getattr(meta, "omit_blank", False),
        )
        record = cls._compiled.tree.core
        if not isinstance(record, Record):
            raise SchemaError(
                f"{cls.__name__}.Meta.schema must describe an object. For a list, use many=True."
            )
        if any(isinstance(node, Sequence) for node in walk(record)):
            early_reads.install()  # So that each upload in a list is known by its place.
        keys = {field.name: str(field.key) for field in record.fields}
        patch_mode = getattr(meta, "patch_mode", "basic")
        cls._record, cls.merges_patches = record, merges(patch_mode)
        cls._keeps_whole = patch_mode == "whole"
        cls._write_only = frozenset(
            name if name in record.by_key else keys.get(name, name)
            for name in getattr(meta, "write_only_fields", ())
        )
        cls._hooked = tuple((f.key, f.name) for f in record.fields if cls._has_hook(f.name))
        for check in cls._cross_checks:
            check.require_known(cls, [field.name for field in record.fields])
        for name in cls._write_only - record.by_key.keys():
            raise SchemaError(f"write_only_fields names {name!r}. {suggest(name, record.by_key)}")
        for name, field in declared_fields(cls).items():
            if not field.read_only:
                raise SchemaError(f"{cls.__name__}.{name} must be read_only, or be in Meta.schema.")

    @classmethod
    def _has_hook(cls, name: Hashable) -> bool:
        return hasattr(cls, f"validate_{name}") and name != "empty_values"  # That one is DRF's.

    def __init__(self, *args: Any, patch_mode: PatchMode | None = None, **kwargs: Any) -> None:
        if not hasattr(self, "_compiled"):
            raise SchemaError(f"{type(self).__name__} needs `class Meta: schema = ...`.")
        if patch_mode is not None:
            self.merges_patches = merges(patch_mode)
            self._keeps_whole = patch_mode == "whole"
        if "lookups" in self._compiled.program.features:
            install()  # So that the items of a list share their queries.
        super().__init__(*args, **kwargs)

    @property
    def _is_partial(self) -> bool:
        """In a merge, an item of a list is whole, unless that list is the whole update."""
        owner: Any = self
        while self.merges_patches and owner.parent is not None:
            owner = owner.parent
            if isinstance(owner, _LISTS) and owner.parent is not None:
                return False
        return not self._keeps_whole and bool(getattr(self.root, "partial", False))

    def to_internal_value(self, data: Any) -> Any:
        scope = self._scope
        if scope is None:
            return self._in_new_scope(
                lambda data: SchemaSerializer.to_internal_value(self, data), data
            )
        schema = self._compiled
        if self._is_partial:
            schema = schema.variant(partial=True, whole_items=self.merges_patches)
        reading, request = None, self.context.get("request")
        if renames_keys(request):
            warn_of_renamed_keys(schema.tree)
        if type(data) is not dict and isinstance(data, MultiValueDict):
            with for_request(request):
                reading = read_form(data, schema.tree, schema.options, True)
            data, schema = reading.data, schema.variant(text=True)
        errors: list[Failure] = []
        instance = instance_of(self) if schema.options.partial else None
        attrs = self._as_attrs(run_in(self, schema, data, errors, instance))
        if reading:
            reading.restate(errors)
        if errors or self._hooked or self._cross_checks:
            self._finish(scope, attrs, settled(errors), data)
        return attrs

    def _as_attrs(self, cleaned: object) -> dict[Hashable, object]:
        if isinstance(cleaned, dict):
            return cleaned
        names = (str(field.name) for field in self._record.fields)
        return {name: getattr(cleaned, name) for name in names if hasattr(cleaned, name)}

    def _finish(
        self,
        scope: SerializerScope,
        attrs: dict[Hashable, object],
        failures: list[Failure],
        data: object,
    ) -> None:
        """Run the user's methods on the fields that passed, and raise if any field failed."""
        failed = {failure.path[0] for failure in failures if failure.path}
        # If validation stopped early, a field without a failure may not have been checked.
        if not any(failure.rule in ("depth", TOO_MANY_FAILURES) for failure in failures):
            self._drop(attrs, failed)
            for key, name in self._hooked:
                if name in attrs:
                    self._call_hook(scope, attrs, key, name)
            self._drop(attrs, scope.failed_fields)
            if self._cross_checks and (sent := self._record.as_dict(data)) is not None:
                fields = RecordFields(
                    self._record,
                    attrs,
                    sent,
                    failed | scope.failed_fields,
                    is_partial=self._is_partial,
                    instance=instance_of(self),
                )
                scope.cross_check(self._cross_checks, fields, self)
        if failures or scope.failed_fields:
            failures, scope.placed = capped([*failures, *scope.placed]), ()
            errors = with_item_lists(with_failures({}, failures), data)
            raise ValidationError(
                {k: errors[k] for k in self._record.by_key if k in errors} | errors
            )

    def _drop(self, attrs: dict[Hashable, object], keys: Iterable[Hashable]) -> None:
        for key in keys:
            attrs.pop(self._record.by_key[key].name if key in self._record.by_key else key, None)

    def _call_hook(
        self, scope: SerializerScope, attrs: dict[Hashable, object], key: Hashable, name: Hashable
    ) -> None:
        try:
            hook = getattr(self, f"validate_{name}")
            attrs[name] = scope.call_for_field(key, hook, attrs[name], is_hook=True)
        except SkipField:
            del attrs[name]
        except ANYONES as error:
            scope.place(key, failures_of(error) or [], is_hook=False)

    def _read_only_defaults(self) -> dict[str, Any]:
        # DRF's own builds every field, so it is asked only if it has something to give.
        for field in declared_fields(self).values():
            if field.default is not empty:
                return super()._read_only_defaults()
        return {}

    def to_representation(self, instance: object) -> dict[str, Any]:
        shown = super().to_representation(instance) if declared_fields(self) else {}
        values: Mapping[str, Any] = self._record.dump_object(instance)
        hidden = self._write_only | shown.keys()
        return shown | {key: value for key, value in values.items() if key not in hidden}

    @property
    def _readable_fields(self) -> Any:
        return (self.fields[name] for name in declared_fields(self) if name in self.fields)

    def get_fields(self) -> dict[str, AnyField]:
        declared = super().get_fields()
        return declared | dict(display_fields(self._record, self._write_only)) | declared

    def __getitem__(self, key: str) -> Any:
        bound = super().__getitem__(key)
        is_json = isinstance(self.fields[key], serializers.JSONField)
        if is_json and self.data.get(key, empty) is empty:
            bound.value = JsonText("")  # Not "null", which is a value.
        return bound
