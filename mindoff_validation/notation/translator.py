"""The walk from a definition, in any mix of notations, to nodes."""

import dataclasses
import inspect
import re
import typing
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from types import NoneType, UnionType
from typing import Any, ClassVar, Protocol, Self

from ..engine.advice import warn_developer
from ..engine.converters import kinds
from ..engine.nodes import (
    Anything,
    Call,
    Default,
    Field,
    Matches,
    Node,
    Record,
    Ref,
    Scalar,
)
from ..engine.nodes.records import Pattern
from ..engine.writer import Unknown
from ..errors import SchemaError
from ..failures.paths import Path, field_text
from ..failures.wording import UserText
from ..kit.cross_checks import CrossCheck
from ..support.libraries import real_type
from . import generics, metadata
from .constants import as_input, is_self_contained
from .dependencies import by_sibling_key, linked
from .hints import alias_value, readable_hints
from .qualifiers import is_required, without_qualifiers
from .rule_text import RuleLanguage
from .siblings import with_key_rules

MAX_NESTING = 100
ANY_OTHER_KEY = Anything()
_NEVER_SCHEMAS = frozenset({"builtins", "datetime", "decimal", "typing", "uuid"})


class Embedded:
    """An object of some notation, which can stand anywhere in a definition."""

    def node(self, tr: "Translator") -> Node:
        raise NotImplementedError

    def placed(self, tr: "Translator") -> Node:
        """`node`, unless a subclass of the user's has more to do."""
        return self.node(tr)

    def __deepcopy__(self, memo: object) -> Self:
        return self  # Immutable, and Django and DRF copy their fields' arguments freely.

    def __get_pydantic_core_schema__(self, source: Any, handler: Callable[[Any], Any]) -> Any:
        """pydantic calls this for what it finds in `Annotated`, and would otherwise skip it."""
        warn_developer(
            f"pydantic does not run {type(self).__name__}(...). "
            "Use pydantic's own constraints in its model, or make the class a dataclass."
        )
        return handler(source)

    def adjust(self, field: Field, tr: "Translator") -> Field:
        """Add what this says about the key that it stands under."""
        return field

    def owner_node(self, cls: Any, tr: "Translator") -> Node | None:
        """The node of a class that has this as an attribute, if that makes it a schema."""
        return None


class Marker:
    """A key of a field map that says more than its name."""

    key: Any
    required = False
    removes = False
    msg: UserText | None = None

    def within(self, tr: "Translator") -> "Translator":
        """The translator for the value under this key."""
        return tr

    def adjust(self, field: Field, tr: "Translator") -> Field:
        raise NotImplementedError


class Reading(Protocol):
    """What the walk asks of a dialect."""

    def read(self, definition: Any, tr: "Translator") -> Any: ...
    def typed(self, annotation: Any, tr: "Translator") -> Node | None: ...
    def collection(self, definition: Any, tr: "Translator") -> Node: ...
    def literal(self, definition: Any, tr: "Translator") -> Node: ...


@dataclass(frozen=True)
class Translator:
    dialect: Reading
    path: Path = ()
    required: bool = True
    unknown: Unknown | None = None
    unknown_in_classes: Unknown | None = None
    enclosing: Ref | None = None  # What Self means here.
    is_inside: bool = False  # A container lies between `enclosing` and here.
    is_branch: bool = False  # The next container becomes what Self means.
    is_field: bool = False
    classes: dict[Hashable, Node] = field(default_factory=dict)

    # Set by the rule language, which lies above this.
    rule_language: ClassVar[RuleLanguage[Embedded]]

    def root(self, definition: Any) -> Node:
        """A whole schema, which a Self inside it refers to."""
        ref = Ref("Node")
        try:
            return ref.resolved(self._with(enclosing=ref).node(definition))
        except RecursionError:
            raise SchemaError(
                "The schema is nested too deeply, or holds itself. Use Self."
            ) from None

    def at(self, key: Hashable, *, is_field: bool = False) -> Self:
        path = (*self.path, key)
        if len(path) > MAX_NESTING:
            error = SchemaError(
                f"Maximum nesting depth of {MAX_NESTING} exceeded at {field_text(path)!r}"
            )
            error.path = path
            raise error
        return self._with(path=path, is_inside=True, is_branch=False, is_field=is_field)

    def _with(self, **changes: Any) -> Self:
        """`dataclasses.replace`, in a fraction of its time: this runs for every field."""
        changed = object.__new__(type(self))
        vars(changed).update(vars(self), **changes)
        return changed

    def error(self, message: str) -> SchemaError:
        return SchemaError(message, self.path)

    def node(self, definition: Any) -> Node:
        if isinstance(definition, CrossCheck):
            raise self.error(definition.misplaced)
        if isinstance(definition, type):
            definition = real_type(definition)
        definition = self.dialect.read(definition, self)
        if isinstance(definition, type) and issubclass(definition, Embedded):
            definition = self._instantiated(definition)
        if isinstance(definition, Embedded):
            return definition.placed(self)
        if isinstance(definition, Mapping | list | tuple | set | frozenset):
            return self._container(definition)
        if node := self.dialect.typed(definition, self):
            return node
        if isinstance(definition, re.Pattern):
            return Scalar(kinds.TEXT, (Matches.of(definition),))
        if callable(definition):
            return metadata.call_of(self.synchronous(definition))
        return self.dialect.literal(definition, self)

    def _instantiated(self, cls: type[Embedded]) -> Embedded:
        try:
            return cls()
        except (TypeError, SchemaError):
            raise self.error(
                f"{cls.__name__} needs arguments: write {cls.__name__}(...)."
            ) from None

    def _container(self, definition: Any) -> Node:
        ref = Ref("Node")
        tr = replace(self, enclosing=ref) if self.is_branch else self
        if isinstance(definition, Mapping):
            return ref.resolved(tr.record(definition))
        return ref.resolved(self.dialect.collection(definition, tr))

    def embedded_in_class(self, cls: type) -> list[Embedded]:
        """Our objects among the attributes of a class, and in its Annotated metadata."""
        if cls.__module__ in _NEVER_SCHEMAS:
            return []
        members = [member for base in cls.__mro__ for member in vars(base).values()]
        if dataclasses.is_dataclass(cls):
            members += [each.default for each in dataclasses.fields(cls)]
        for hint in readable_hints(cls):
            members += self.embedded_in(hint)
        return [member for member in members if isinstance(member, Embedded)]

    def embedded_in(self, annotation: Any) -> list[Embedded]:
        """Our objects that speak for the whole annotation: itself, or its metadata."""
        annotation = without_qualifiers(annotation)
        if isinstance(annotation, Embedded):
            return [annotation]
        found = (self._embedded(item, annotation) for item in _metadata(annotation))
        return list(filter(None, found))

    def embedded_behind(self, annotation: Any, depth: int = 0) -> list[Embedded]:
        """Those too that an alias, a NewType or `| None` hides."""
        inner = annotation = without_qualifiers(annotation)
        origin, args = typing.get_origin(annotation), typing.get_args(annotation)
        if generics.is_alias(annotation):
            inner = alias_value(annotation, self.path)
        elif isinstance(annotation, typing.NewType):
            inner = annotation.__supertype__
        elif origin is typing.Annotated:
            inner = args[0]
        elif origin in (typing.Union, UnionType) and len(args) == 2 and NoneType in args:
            inner = args[args[0] is NoneType]
        is_end = inner is annotation or depth > MAX_NESTING
        return ([] if is_end else self.embedded_behind(inner, depth + 1)) + self.embedded_in(
            annotation
        )

    def _embedded(self, item: Any, annotation: Any) -> Embedded | None:
        if isinstance(item, str):
            return self.rule_language.rule_in(item, annotation)
        if isinstance(item, type) and issubclass(item, Embedded):
            return self._instantiated(item)
        return item if isinstance(item, Embedded) else None

    def metadata_nodes(self, annotation: Any, without: type | tuple[()] = ()) -> list[Node]:
        """What the metadata of `Annotated` demands, whichever library it is from."""
        nodes: list[Node] = []
        for item in _metadata(annotation):
            ours = self._embedded(item, annotation)
            if ours is None and isinstance(item, str):
                if fix := self.rule_language.fix_for(item, annotation):
                    metadata.warn(item, fix, self.path)
            elif ours is None:
                nodes += metadata.constraints_in(item, self.path)
            elif not isinstance(ours, without):
                nodes.append(ours.placed(self))
        for node in nodes:
            if isinstance(node, Call):
                self.synchronous(node.function)
        return nodes

    def self_node(self) -> Node:
        if self.enclosing is None or not self.is_inside:
            raise self.error("Self must be inside a dict or a list, or it would never end.")
        self.enclosing.is_used = True
        return self.enclosing

    def for_class(self, key: Hashable, name: str, build: Callable[["Translator"], Node]) -> Node:
        """Translate a class once, even if it refers to itself."""
        if key in self.classes:
            known = self.classes[key]
            if isinstance(known, Ref):
                known.is_used = True
            return known
        ref = self.classes[key] = Ref(name)
        inside = replace(self, enclosing=ref, required=True, unknown=self.unknown_in_classes)
        node = self.classes[key] = ref.resolved(build(inside))
        return node

    def record(self, definition: Mapping[Any, Any]) -> Record:
        fields, patterns = [], []
        for given, value in definition.items():
            key, tr = (
                (given.key, given.within(self)) if isinstance(given, Marker) else (given, self)
            )
            is_pattern = isinstance(key, Embedded | re.Pattern) or callable(key)
            is_pattern = is_pattern or typing.get_origin(key) is not None
            if is_pattern or (isinstance(given, Marker) and given.removes):
                keys = self.at("*").node(key) if is_pattern else Scalar(kinds.choice([key]))
                is_marked = isinstance(given, Marker)
                demand = (given.required, given.msg, given.removes) if is_marked else ()
                patterns.append(Pattern(keys, tr.at("*").node(value), *demand))
                continue
            made = tr.field(key, value)
            fields.append(given.adjust(made, self.at(key)) if isinstance(given, Marker) else made)
        patterns.sort(key=lambda pattern: (not pattern.removes, pattern.key is ANY_OTHER_KEY))
        return self.record_of(fields, patterns=tuple(patterns))

    def record_of(self, fields: list[Field], **more: Any) -> Record:
        by_key = {each.key: each for each in fields}
        for each in fields:
            if by_key[each.key] is not each:
                raise self.error(f"The key {each.key!r} is given twice. Remove one.")
        fields = [by_sibling_key(each, by_key) for each in fields]
        by_key = {each.key: each for each in fields}
        fields = [linked(f, by_key, (*self.path, f.key)) if f.dependency else f for f in fields]
        return with_key_rules(Record(tuple(fields), unknown=self.unknown, **more), self.path)

    def field(self, key: Hashable, definition: Any) -> Field:
        inner = self.at(key, is_field=True)
        definition = self.dialect.read(definition, inner)
        required = is_required(definition, self.required)
        made = Field(key, inner.node(definition), required)
        for each in self.embedded_behind(definition):
            made = each.adjust(made, inner)
        return made

    def with_default(self, field: Field, default: Any) -> Field:
        """`default` is a value or a factory. It is cleaned as input is, unless it is None."""
        if callable(default):
            return replace(field, required=False, default=Default(None, default, True))
        if default is not None and not field.prepare and is_self_contained(field.node):
            _, errors = as_input(field.node, default)
            if errors:
                raise self.error(f"The default does not pass the field's own rule: {errors[0]}.")
        return replace(field, required=False, default=Default(default, None, default is not None))

    def synchronous(self, function: Any) -> Any:
        if isinstance(function, CrossCheck):
            raise self.error(function.misplaced)
        if not callable(function):
            raise self.error(f"Expected a function, not a value of type {type(function).__name__}.")
        if inspect.iscoroutinefunction(function):
            raise self.error("An async function cannot be part of a schema. Await it in the view.")
        if getattr(function, "requires_context", False) is True:
            raise self.error(f"{type(function).__name__} needs a serializer field. Give it to one.")
        if _metadata(function):  # It can be called, but that calls only the type.
            warn_developer(
                f"Annotated{metadata.place_of(self.path)} stands where a function should, so its "
                "constraints will not run. Make it the field's type, or write All(Annotated[...])."
            )
        return function


def _metadata(annotation: Any) -> tuple[Any, ...]:
    is_annotated = typing.get_origin(annotation) is typing.Annotated
    return annotation.__metadata__ if is_annotated else ()
