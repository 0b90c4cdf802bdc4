"""Mappings: named fields, and patterns for the other keys."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from ...failures import Failure
from ...failures.portable import json_safe
from ...failures.text import closest
from ...failures.wording import UserText, gettext_noop
from ...support.trees import copy_tree
from ..blanks import without_blanks
from ..converters.kinds import listed
from ..reasons import REQUIRED, Reason, because
from ..runtime import failed_keys, is_full, values_of
from ..values import MISSING
from ..writer import Place, Unknown, Writer
from .base import Document, JsonSchema, Node, dump
from .constraints import Constraint, emit_constraints
from .fields import Field
from .groups import Group, groups_of
from .record_output import attribute_for, item_for
from .scalars import Scalar

NOT_A_DICT = because("type", gettext_noop("must be an object"), "malformed")
UNKNOWN_KEY = because("unknown", gettext_noop("is not a known field"))
_MISSPELT = gettext_noop("is not a known field; did you mean %(known)r?")
_ONE_OF = gettext_noop("must have at least one of these keys: %(values)s")
_COLLIDES = because("unique", gettext_noop("is the same key as another, once it is cleaned"))
# Looking for a near match is slow, and helps only a client that is nearly right.
_MOST_SUGGESTIONS = 50


class Pattern(NamedTuple):
    key: Node
    value: Node
    required: bool = False
    message: UserText | None = None
    removes: bool = False  # An entry whose key and value both match is left out.

    @property
    def choices(self) -> tuple[Any, ...]:
        """The keys that match, if they are listed."""
        return (self.key.kind.choices if isinstance(self.key, Scalar) else None) or ()

    def emit_matched(self, w: Writer, data: str) -> str:
        """A flag for whether a key matches. A listed key counts, whichever entry checks it."""
        names = frozenset(key for key in self.choices if isinstance(key, str))
        is_given = f"not {w.bind('names', names)}.isdisjoint({data})" if names else "False"
        return w.assign("matched", is_given)

    @property
    def missing(self) -> Reason:
        keys = self.choices
        reason = because("required", _ONE_OF, "missing", values=listed(keys)) if keys else REQUIRED
        return reason.worded(self.message)


class RecordChecks(Protocol):
    """The rules that compare a field with a sibling."""

    def emit(
        self, w: Writer, record: "Record", data: str, values: str, failed: str, at: Place
    ) -> None: ...

    def describe(self, record: "Record") -> list[JsonSchema]: ...


@dataclass(frozen=True, eq=False)
class Record(Node):
    fields: tuple[Field, ...] = ()
    patterns: tuple[Pattern, ...] = ()
    unknown: Unknown | None = None  # None leaves it to the caller's options.
    constraints: tuple[Constraint, ...] = ()
    reason: Reason = NOT_A_DICT
    cls: type | None = None  # An instance of it is read like a mapping.
    name: str = ""  # Of the class that it was written as.
    has_remainders: bool = True  # Whether `validate_dict` collects its unknown keys.
    sibling_checks: RecordChecks | None = None

    is_compound = drops_keys = True

    @cached_property
    def by_key(self) -> dict[Hashable, Field]:
        return {field.key: field for field in self.fields}

    @cached_property
    def names(self) -> frozenset[Hashable]:
        return frozenset(field.name for field in self.fields)

    @cached_property
    def groups(self) -> list[Group]:
        members = ((f.key, f.membership) for f in self.fields if f.membership)
        return list(groups_of(members, self.labels))

    @cached_property
    def labels(self) -> dict[Hashable, UserText]:
        return {field.key: field.label for field in self.fields if field.label is not None}

    def give_labels(self, errors: list[Failure], mark: int, depth: int) -> None:
        """Label the failures of its fields, and those of their items."""
        for failure in errors[mark:]:
            steps = failure.path[depth:]
            if steps and failure.label is None and all(type(step) is int for step in steps[1:]):
                failure.label = self.labels.get(steps[0])

    def _policy(self, unknown: Unknown) -> Unknown:
        policy = self.unknown or unknown
        return "drop" if self.cls and policy == "keep" else policy  # An instance has no room.

    def emit(self, w: Writer, var: str, at: Place) -> None:
        mark = w.mark() if self.constraints else ""
        with self.checking(w, var, at) as values:
            self.emit_dict(w, values, var, at)
            if self.constraints:
                with w.block(f"if {w.passed_since(mark)}:"):
                    conditions = [
                        (constraint, constraint.condition(w, var))
                        for constraint in self.constraints
                    ]
                    emit_constraints(w, conditions, at, first_only=False)

    @contextmanager
    def checking(self, w: Writer, var: str, at: Place) -> Iterator[list[tuple[str, str]]]:
        """Check the fields. Inside, each has its name and its cleaned value in two variables."""
        read = w.bind("read", self.as_dict)
        with w.block(f"if type({var}) is dict or ({var} := {read}({var})) is not None:"):
            self._emit_omission(w, var)
            mark = w.mark() if self.sibling_checks or self.labels else ""
            values = self._emit_fields(w, var, at)
            if self.sibling_checks:
                by_name = ", ".join(f"{name}: {value}" for name, value in values)
                failed = f"{w.use(failed_keys)}({w.errors}, {mark}, {len(at)})"
                self.sibling_checks.emit(w, self, var, f"{{{by_name}}}", failed, at)
            for group in self.groups:
                w.report(w.bind("group", group.failures), var, *at)
            if self.labels:
                with w.block(f"if {w.errors}:"):
                    w.line(f"{w.bind('label', self.give_labels)}({w.errors}, {mark}, {len(at)})")
            if self._policy(w.options.unknown) == "reject" and not self.patterns:
                self._emit_rejection(w, var, at)
            elif self._counts_lost_keys(w) and not self.patterns:
                known = w.bind("known", frozenset(self.by_key))
                with w.block(f"if not {known}.issuperset({var}):"):
                    w.line(f"run.lost_keys += len({var}.keys() - {known})")
            yield values
        with w.block("else:"):
            w.fail(self.reason, at)

    def _emit_omission(self, w: Writer, data: str) -> None:
        keys = frozenset(field.key for field in self.fields if field.omits_blank)
        if w.options.omit_blank:
            w.line(f"{data} = {w.use(without_blanks)}({data})")
        elif keys:
            w.line(f"{data} = {w.use(without_blanks)}({data}, {w.bind('keys', keys)})")

    def _counts_lost_keys(self, w: Writer) -> bool:
        return "lost keys" in w.features and self._policy(w.options.unknown) == "drop"

    def as_dict(self, value: Any) -> dict[Any, Any] | None:
        if isinstance(value, Mapping):
            return dict(value.items())
        if self.cls and isinstance(value, self.cls):
            pairs = ((f.key, getattr(value, str(f.name), MISSING)) for f in self.fields)
            return {key: item for key, item in pairs if item is not MISSING}
        return None

    def _emit_fields(self, w: Writer, data: str, at: Place) -> list[tuple[str, str]]:
        keys = {field.key: w.bind("key", field.key) for field in self.fields}
        values = {key: w.name("field") for key in keys}
        for field in self.fields:
            if field.name != field.key:
                w.attribute_names[keys[field.key]] = w.bind("name", field.name)
        if demanded := [field.key for field in self.fields if field.is_demanded(w)]:
            _emit_fetch(w, data, {values[key]: keys[key] for key in demanded}, demanded)
        # A field that others depend on is checked before them, and reported in its own turn.
        awaited = {field.dependency.key for field in self.fields if field.dependency}
        held: dict[Hashable, str] = {}

        def emit(field: Field) -> None:
            arguments = (w, data, values[field.key], (*at, keys[field.key]))
            if field.dependency is None:
                return field.emit(*arguments)
            sibling = field.dependency.key
            return field.emit_dependent(*arguments, values[sibling], hold(self.by_key[sibling]))

        def hold(field: Field) -> str:
            if field.key not in held:
                held[field.key] = w.assign("held", "[]")
                with w.failing_into(held[field.key]):
                    emit(field)
            return held[field.key]

        for field in self.fields:
            if field.key in awaited:
                w.line(f"{w.errors} += {hold(field)}")
            else:
                emit(field)
        return [(w.attribute_names.get(keys[key], keys[key]), values[key]) for key in keys]

    def _emit_rejection(self, w: Writer, data: str, at: Place) -> None:
        # If nothing failed, no required key is missing, and so the count often tells.
        needed = sum(f.is_demanded(w) for f in self.fields)
        known = w.bind("known", frozenset(self.by_key))
        suspect = f"({w.errors} or len({data}) != {needed}) and not {known}.issuperset({data})"
        with w.block(f"if {suspect}:"):
            w.line(f"{w.bind('reject', self.reject)}({', '.join([data, w.errors, *at])})")

    def reject(self, keys: Iterable[Hashable], errors: list[Failure], *path: Hashable) -> None:
        for key in keys:
            if key not in self.by_key:
                if is_full(errors):
                    return
                known = closest(key, self.by_key) if len(errors) < _MOST_SUGGESTIONS else None
                reason = (
                    UNKNOWN_KEY if known is None else because("unknown", _MISSPELT, known=known)
                )
                errors.append(reason.at(*path, key))

    def emit_dict(self, w: Writer, values: list[tuple[str, str]], var: str, at: Place) -> None:
        has_rest = self.patterns or self._policy(w.options.unknown) == "keep"
        given = w.assign("given", var) if has_rest else ""
        always = [field.is_always_set(w) for field in self.fields]
        leading = always.index(False) if False in always else len(always)
        w.line(f"{var} = {{{', '.join(f'{name}: {value}' for name, value in values[:leading])}}}")
        for (name, value), is_set in zip(values[leading:], always[leading:], strict=True):
            if is_set:
                w.line(f"{var}[{name}] = {value}")
            else:
                with w.block(f"if {value} is not MISSING:"):
                    w.line(f"{var}[{name}] = {value}")
        if has_rest:
            self._emit_rest(w, given, var, at)

    def _emit_rest(self, w: Writer, given: str, var: str, at: Place) -> None:
        key, item, policy = w.name("other"), w.name("item"), self._policy(w.options.unknown)
        matched = [p.emit_matched(w, given) if p.required else "" for p in self.patterns]
        with w.block(f"for {key}, {item} in {given}.items():"):
            w.when_full("break")
            if self.fields:
                with w.block(f"if {key} in {w.bind('known', self.by_key)}:"):
                    w.line("continue")
            for pattern, flag in zip(self.patterns, matched, strict=True):
                found = self._emit_pattern(w, pattern, flag, var, item, (*at, key))
            if policy == "keep":
                # A name that has an alias must not be a way around its field.
                with w.block(f"if {key} not in {w.bind('names', self.names)}:"):
                    w.line(f"{var}[{key}] = {w.use(copy_tree)}({item})")
            elif policy == "reject" and not (self.fields or self.patterns[-1].removes):
                w.line(f"{w.errors} += {found}")
            elif policy == "reject":
                w.line(f"{w.bind('reject', self.reject)}({', '.join([f'[{key}]', w.errors, *at])})")
            elif self._counts_lost_keys(w):
                w.line("run.lost_keys += 1")
        for pattern, flag in zip(self.patterns, matched, strict=True):
            if flag and not w.options.partial:
                with w.block(f"if not {flag}:"):
                    w.fail(pattern.missing, at)

    def _emit_pattern(
        self, w: Writer, pattern: Pattern, flag: str, var: str, item: str, at: Place
    ) -> str:
        name, found = w.assign("cleaned", at[-1]), w.assign("found", "[]")
        with w.failing_into(found):
            w.node(pattern.key, name, at)
        if pattern.removes:
            with w.failing_into(found), w.block(f"if not {found}:"):
                w.node(pattern.value, w.assign("removed", item), at)
            with w.block(f"if not {found}:"):
                w.line("continue")
            return found
        with w.block(f"if not {found}:"):
            known = w.bind("known", self.names.union(self.by_key))
            taken = f" or {name} in {known}" if self.fields else ""
            with w.block(f"if {name} in {var}{taken}:"):
                w.fail(_COLLIDES, at)
            w.node(pattern.value, item, at)
            w.line(f"{var}[{name}] = {item}")
            if flag:
                w.line(f"{flag} = True")
            w.line("continue")
        return found

    def describe(self, document: Document) -> JsonSchema:
        schema: JsonSchema = {"type": "object"}
        fields = [field for field in self.fields if isinstance(field.key, str)]
        if fields:
            schema["properties"] = {f.key: f.describe(document) for f in fields}
        required = [f.key for f in fields if f.required and not f.dependency]
        if required and not document.options.partial:
            schema["required"] = required
        rejects = self._policy(document.options.unknown) == "reject"
        if self.patterns and (rejects or self.patterns[-1].key.label == "str"):
            values = [pattern.value.describe(document) for pattern in self.patterns]
            key = self.patterns[-1].key.describe(document)
            if rejects or key == {"type": "string"}:
                schema["additionalProperties"] = (
                    values[0] if len(values) == 1 else {"anyOf": values}
                )
        elif rejects:
            schema["additionalProperties"] = False
        demands = [demand for group in self.groups if (demand := group.describe())]
        if self.sibling_checks and not document.options.partial:
            demands += self.sibling_checks.describe(self)
        return schema | ({"allOf": demands} if demands else {})

    def could_dump(self, value: Any) -> bool:
        if isinstance(value, Mapping):
            return all(f.name in value or f.key in value for f in self.fields if f.required)
        return bool(self.fields) and all(hasattr(value, str(f.name)) for f in self.fields)

    def dump_object(self, value: Any) -> Any:
        result = {}
        is_mapping = isinstance(value, Mapping)
        for field in self.fields:
            item = item_for(value, field, self.names) if is_mapping else attribute_for(value, field)
            if item is not MISSING:
                result[field.key] = None if item is None else field.node.core.dump(item)
        patterns = self.patterns and tuple(each for each in self.patterns if not each.removes)
        if is_mapping and (patterns or self.unknown == "keep"):
            for key, item in value.items():
                if key not in self.by_key and key not in self.names:
                    is_typed = len(patterns) == 1
                    dumped = dump(patterns[0].value, item) if is_typed else json_safe(item)
                    result[str(json_safe(key))] = dumped
        return result

    dump = dump_object

    def children(self) -> Iterable[Node]:
        for field in self.fields:
            yield from field.nodes()
        for pattern in self.patterns:
            yield from pattern[:2]

    def features(self) -> Iterable[str]:
        return ("paths",) if self.sibling_checks else ()

    @property
    def label(self) -> str:
        return "object"


def _emit_fetch(w: Writer, data: str, names: dict[str, str], keys: list[Hashable]) -> None:
    """Put each key's value, or MISSING, in its variable. Indexing is faster than `get`."""
    with w.block("try:"):
        for var, key in names.items():
            w.line(f"{var} = {data}[{key}]")
    with w.block("except KeyError:"):
        w.line(f"[{', '.join(names)}] = {w.use(values_of)}({data}, {w.bind('keys', keys)})")
