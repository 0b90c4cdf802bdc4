"""The `@cross_check` and `@validate` methods of a class that is a schema."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from ..engine.advice import warn_developer
from ..engine.nodes import Call, Instance, Node
from ..engine.reasons import INVALID
from ..engine.runtime import Run, explain
from ..engine.values import MISSING
from ..engine.writer import Place, Writer
from ..errors import SchemaError
from ..failures import Failure
from ..failures.paths import Path
from ..kit.crashes import excuse_crash
from ..kit.cross_checks import CrossCheck, cross_checks_of
from ..kit.readiness import due_steps, readiness
from .record_fields import ClassFields, object_with, stored_at


class Verifier(NamedTuple):
    """A `@validate` method. One that names no field needs them all to pass."""

    name: str
    call: Call
    fields: tuple[str, ...]


def with_checks(node: Instance, verifiers: tuple[Verifier, ...] = ()) -> Instance:
    """`node`, running these verifiers and the cross-checks of its class."""
    cross_checks = cross_checks_of(node.cls)
    for check in cross_checks:
        check.require_known(node.cls, node.record.names)
    if not (cross_checks or verifiers):
        return node
    return replace(node, checks=_ClassChecks(node, cross_checks, verifiers))


@dataclass(frozen=True, eq=False)
class _ClassChecks:
    node: Instance
    cross_checks: tuple[CrossCheck, ...]
    verifiers: tuple[Verifier, ...]

    def children(self) -> Iterable[Node]:
        return [verifier.call for verifier in self.verifiers]

    def emit_fields(
        self, w: Writer, data: str, values: list[tuple[str, str]], failed: str, at: Place
    ) -> str:
        describe = w.bind("fields_of", partial(self._fields, w.options.partial))
        by_name = ", ".join(f"{name}: {value}" for name, value in values)
        arguments = f"{data}, {{{by_name}}}, {failed}, run, {w.full_path(at)}"
        return w.assign("fields", f"{describe}({arguments})")

    def emit(self, w: Writer, fields: str, built: str, at: Place) -> None:
        for verifier in self.verifiers:
            self._emit_verifier(w, verifier, fields, built, at)
        if self.cross_checks:
            w.report(w.bind("cross_check", self._cross_check), fields, built, "run", *at)

    def _emit_verifier(
        self, w: Writer, verifier: Verifier, fields: str, built: str, at: Place
    ) -> None:
        subject_for = w.bind("subject_for", partial(self._subject_for, verifier))
        subject = w.assign("subject", f"{subject_for}({fields}, {built})")
        with w.block(f"if {subject} is not None:"):
            mark = w.mark()
            w.node(verifier.call, subject, (*at, w.bind("method", verifier.name)))
            with w.block(f"if {w.errors}:"):
                w.line(f"{w.use(move_to_named_fields)}({w.errors}, {mark}, {len(at)}, {fields})")

    def _fields(
        self,
        is_partial: bool,
        data: Mapping[Any, Any],
        values: dict[Any, Any],
        failed: set[Hashable],
        run: Run,
        path: Path,
    ) -> ClassFields:
        record = self.node.record
        for field in record.fields:
            value = values[field.name]
            # A class has no other way to leave a field out than to make it None.
            stands_for_none = field.key not in data or (field.blanks and not is_partial)
            if value is MISSING or field.key in failed or (value is None and stands_for_none):
                del values[field.name]
        instance = stored_at(run.instance, path) if is_partial else None
        return ClassFields(record, values, data, failed, is_partial=is_partial, instance=instance)

    def _subject_for(self, verifier: Verifier, fields: ClassFields, built: object) -> object:
        """The object to call a `@validate` method on, or None if the method is not due."""
        if not fields.is_partial and not isinstance(built, self.node.cls):
            return None  # The class has refused its values.
        names = verifier.fields or [str(field.name) for field in self.node.record.fields]
        # Outside a partial update, each attribute of an object has a value, if only None.
        ready = readiness(fields, names, allow_absent=not fields.is_partial)
        if ready.lacking:
            message = (
                f"{self.node.cls.__name__}.{verifier.name} does not run in a partial update that "
                "leaves out a field that it needs. Make it a @cross_check, which asks for that."
            )
            warn_developer(message)
        if not ready.runs or (fields.failed and not verifier.fields):
            return None
        if not fields.is_partial:
            return built
        return object_with(self.node, fields.values_with(ready.states))

    def _cross_check(
        self, fields: ClassFields, built: object, run: Run, *path: Hashable
    ) -> list[Failure]:
        is_built = isinstance(built, self.node.cls)
        owner = built if is_built else object_with(self.node, self._known_values(fields))
        failures: list[Failure] = []
        for step in due_steps(self.cross_checks, fields, owner):
            raised: list[Failure] = []
            try:
                step()
            except SchemaError:
                raise
            except Exception as error:
                raised = [] if excuse_crash(error, run) else explain(error, INVALID)
            failures += run.gathered_at(INVALID) + raised
        return [each.moved((*path, *_by_key(each.path, fields))) for each in failures]

    def _known_values(self, fields: ClassFields) -> Mapping[Any, Any]:
        """So that a method finds the same values on `self` as in `attrs`."""
        names = {name for check in self.cross_checks for name in check.fields}
        states = {name: fields.state_of(name) for name in names}
        return fields.values_with({name: each for name, each in states.items() if each.has_value})


def _by_key(path: Path, fields: ClassFields) -> Path:
    """A method names a field by its attribute, and the client knows it by its key."""
    return (fields.key_of(path[0]), *path[1:]) if path else path


def move_to_named_fields(errors: list[Failure], mark: int, depth: int, fields: ClassFields) -> None:
    """A failure of a `@validate` method stands under the method's name, unless it has a field."""
    for failure in errors[mark:]:
        if named := failure.path[depth + 1 :]:
            failure.path = (*failure.path[:depth], *_by_key(named, fields))
