"""From a class with `v` attributes and `@validate()` methods to a node."""

import dataclasses
import inspect
import typing
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

from ..engine.advice import warn_developer
from ..engine.nodes import Blank, Default, Field, Instance, Node, Nullable
from ..engine.reasons import NULL, Reason, because
from ..engine.values import MISSING
from ..errors import SchemaError
from ..failures.text import suggest
from ..failures.wording import gettext_noop
from ..kit.cross_checks import library_kind
from ..notation import Embedded, Translator
from ..notation.class_checks import Verifier, with_checks
from ..notation.defaults import moved_into_annotation, warn_if_check
from ..notation.generics import is_alias, key_of, unsubscripted
from ..notation.hints import alias_value, hints_of, signature_of
from ..notation.python_types import annotated
from .config import FrozenConfig
from .context import object_context_at
from .dialect import Classes
from .phases import call_node, converter_node, verified

Policy = Literal["fail", "continue", "skip"]

_EMPTY = because("empty", gettext_noop("must not be empty"))


class _Member(Embedded):
    def node(self, tr: Translator) -> Node:
        raise tr.error("v() belongs on an attribute of a class, or at the top of its Annotated.")

    def __set_name__(self, owner: type, name: str) -> None:
        if (library_kind(owner) or "").startswith(("rest_framework.", "django.forms.")):
            warn_developer(
                f"{owner.__name__}.{name} does not run: v() and @validate are for annotated "
                "classes. Declare a field, or use @cross_check."
            )

    def owner_node(self, cls: Any, tr: Translator) -> Node:
        return class_node(cls, tr)


@dataclass(frozen=True, eq=False)
class Specifier(_Member):
    converter: Any = ...
    verifiers: tuple[Any, ...] = ()
    alias: str | None = None
    default: Any = MISSING
    default_factory: Callable[[], Any] | None = None
    required: bool = False
    on_null: Policy | None = None
    on_empty: Policy | None = None

    def __pos__(self) -> Self:
        return replace(self, required=True)

    def __and__(self, condition: object) -> Self:
        return self._on(condition, "fail")

    def __truediv__(self, condition: object) -> Self:
        return self._on(condition, "continue")

    def __xor__(self, condition: object) -> Self:
        return self._on(condition, "skip")

    def _on(self, condition: object, policy: Policy) -> Self:
        if condition is None:
            return replace(self, on_null=policy)
        if condition is ...:
            return replace(self, on_empty=policy)
        raise SchemaError("After &, / or ^, write None for a null value or ... for an empty one.")

    def blanks(self, settings: FrozenConfig, is_nullable: bool) -> tuple[Blank, ...]:
        def blank(given: Policy | None, skip: bool, allow: bool, reason: Reason) -> list[Blank]:
            if self.required:
                policy = given or ("skip" if allow else "fail")
            else:
                policy = given or ("skip" if skip or allow else "continue")
            is_null = reason is NULL
            also = None if is_null else _empty_test(settings)
            made = Blank(
                is_null, reason if policy == "fail" else None, also, is_null and is_nullable
            )
            return [] if policy == "continue" else [made]

        return (
            *blank(self.on_null, settings.skip_null, settings.allow_null, NULL),
            *blank(self.on_empty, settings.skip_empty, settings.allow_empty, _EMPTY),
        )


def _empty_test(settings: FrozenConfig) -> Callable[[Any], bool] | None:
    specs = settings.empty_specs
    return (
        (lambda value: any(isinstance(value, t) and f(value) for t, f in specs)) if specs else None
    )


SETTINGS = "_mindoff_validation_settings"


@dataclass(frozen=True, eq=False)
class ClassSettings(_Member):
    """What `@validatable` leaves on a class. A subclass does not inherit the values."""

    values: dict[str, Any]


class Method(_Member):
    def __init__(self, function: Callable[..., Any], dependencies: tuple[str, ...]) -> None:
        self.function, self.dependencies = function, dependencies

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        return self if instance is None else self.function.__get__(instance, owner)

    def verifier(self, name: str, fields: list[Field], tr: Translator) -> Verifier:
        keys = [field.name for field in fields]
        for needed in self.dependencies:
            if needed not in keys:
                message = f"@validate names {needed!r}, which is not a validated attribute."
                raise tr.error(f"{message} {suggest(needed, keys)}")
        function = tr.synchronous(self.function)
        call = call_node(function, verifies=True, name=name, context=object_context_at)
        return Verifier(name, call, self.dependencies)


def class_node(annotation: Any, tr: Translator) -> Node:
    dialect = tr.dialect if isinstance(tr.dialect, Classes) else Classes()
    if settings := vars(unsubscripted(annotation)).get(SETTINGS):
        dialect = dialect.with_defaults(settings.values)
    key, name = (key_of(annotation), dialect), unsubscripted(annotation).__name__
    return tr.for_class(key, name, lambda inside: _instance(annotation, dialect, inside))


def _instance(annotation: Any, dialect: Classes, tr: Translator) -> Node:
    cls = unsubscripted(annotation)
    members = {
        name: member for base in reversed(cls.__mro__) for name, member in vars(base).items()
    }
    hints = hints_of(annotation, tr.path)
    hints |= {
        n: Any for n, member in members.items() if isinstance(member, Specifier) and n not in hints
    }
    fields = []
    for name, hint in hints.items():
        inner = replace(tr.at(name, is_field=True), dialect=dialect.below(name))
        if field := _field(cls, name, hint, dialect.settings, inner):
            fields.append(field)
    verifiers = tuple(
        member.verifier(name, fields, tr.at(name))
        for name, member in members.items()
        if isinstance(member, Method)
    )
    record = tr.record_of(fields, cls=cls, name=cls.__name__)
    if (own := vars(cls).get(SETTINGS)) and own.values.get("ignore_remainders"):
        record = replace(record, has_remainders=not dialect.settings.ignore_remainders)
    return with_checks(_builder(cls, Instance(record, cls, cls)), verifiers)


def _field(cls: type, name: str, hint: Any, settings: FrozenConfig, tr: Translator) -> Field | None:
    assert isinstance(tr.dialect, Classes)
    if isinstance(hint, Embedded):  # `count: +v(int)`
        hint = typing.Annotated[Any, hint]
    elif is_alias(hint) and any(isinstance(each, Specifier) for each in tr.embedded_behind(hint)):
        return _field(cls, name, alias_value(hint, tr.path), settings, tr)
    declared = getattr(cls, "__dataclass_fields__", {}).get(name)
    assigned, factory = _assigned(cls, name, declared)
    moved = None if isinstance(assigned, Specifier) else moved_into_annotation(hint, assigned)
    if moved:
        hint, assigned, factory = moved
    elif not isinstance(assigned, Specifier):
        warn_if_check(hint, assigned, name)
    extras = tr.embedded_behind(hint)
    specifiers = [each for each in (assigned, *extras) if isinstance(each, Specifier)]
    extras = [each for each in extras if not isinstance(each, Specifier)]
    if not (specifiers or extras or moved or (declared and declared.init)):
        return None  # An attribute that the class did not open to input.
    if len(specifiers) > 1:
        raise tr.error("The attribute has two v(). Remove one.")
    spec = specifiers[0] if specifiers else Specifier(on_null="continue", on_empty="continue")
    value = spec.default if spec.default is not MISSING or assigned is spec else assigned
    factory = spec.default_factory or factory
    required = spec.required if specifiers else value is MISSING and factory is None

    bare = typing.get_args(hint)[0] if typing.get_origin(hint) is typing.Annotated else hint
    node = annotated(converter_node(spec.converter, bare, tr), tr.metadata_nodes(hint, Specifier))
    for verifier in spec.verifiers:
        node = verified(node, verifier, tr)
    field = Field(
        spec.alias or (settings.key_filter(name) if settings.key_filter else name),
        node,
        required,
        Default(None if value is MISSING else value, factory),
        attribute=name,
        blanks=spec.blanks(tr.dialect.settings, isinstance(node, Nullable)),
    )
    for each in extras:
        field = each.adjust(field, tr)
    for rule in (spec.converter, *spec.verifiers):
        if isinstance(rule, Embedded):  # `v` itself says whether the key is required.
            adjusted = rule.adjust(field, tr)
            field = replace(field, key=adjusted.key, label=adjusted.label)
    return field


def _assigned(cls: type, name: str, declared: Any) -> tuple[Any, Callable[[], Any] | None]:
    """What the class body gave the attribute: a value, or a dataclass's factory."""
    if declared is None:
        value = inspect.getattr_static(cls, name, MISSING)
        return MISSING if inspect.ismemberdescriptor(value) else value, None
    absent = dataclasses.MISSING
    factory = None if declared.default_factory is absent else declared.default_factory
    return MISSING if declared.default is absent else declared.default, factory


def _builder(cls: Any, node: Instance) -> Instance:
    """`node`, with the ways to make an object of the class."""
    is_dataclass = dataclasses.is_dataclass(cls)
    has_init = cls.__init__ is not object.__init__
    calls_init = has_init and not is_dataclass and _takes_no_arguments(cls)

    def assemble(values: dict[Any, Any]) -> Any:
        instance = cls() if calls_init else object.__new__(cls)
        for name, value in values.items():
            object.__setattr__(instance, name, value)
        return instance

    names = {field.name for field in node.record.fields}
    if is_dataclass and names == {f.name for f in dataclasses.fields(cls) if f.init}:
        return replace(
            node,
            build=lambda values: cls(**values),
            salvage=assemble,
            runs_user_code=True,
        )
    has_dependent = any(field.dependency for field in node.record.fields)
    is_simple = not (has_init or has_dependent or hasattr(cls, "__slots__")) and (
        cls.__setattr__ is object.__setattr__
    )
    return replace(
        node, build=assemble, salvage=assemble, shortcut="attributes" if is_simple else None
    )


def _takes_no_arguments(cls: type) -> bool:
    try:
        signature_of(cls).bind()
    except (TypeError, ValueError):
        return False
    return True
