"""What plain values and Python's types mean, unless a notation says otherwise."""

import dataclasses
import typing
from dataclasses import replace
from typing import Any

from ..engine.nodes import Node, Sequence
from ..kit.cross_checks import RunsCrossChecks, cross_checks_of
from . import generics, python_types, standard_classes
from .foreign import foreign_node
from .foreign.pydantic_metadata import warn_of_skipped_checks
from .translator import Translator


class Dialect:
    """What plain strings, dicts and lists mean. This one knows field maps and `[item]`."""

    def read(self, definition: Any, tr: Translator) -> Any:
        """The definition, or an Embedded that stands for it."""
        return definition

    def typed(self, annotation: Any, tr: Translator) -> Node | None:
        if annotation is typing.Self:
            return tr.self_node()
        if foreign := foreign_node(annotation, tr.unknown_in_classes):
            warn_of_skipped_checks(annotation)
            return foreign
        if foreign_node(type(annotation)):
            raise tr.error(
                f"Give the class {type(getattr(annotation, 'child', annotation)).__name__}, "
                "and not an instance. For many, put the class in a list."
            )
        if isinstance(cls := generics.unsubscripted(annotation), type):
            for member in tr.embedded_in_class(cls):
                if node := member.owner_node(annotation, tr):
                    return node
            self._refuse_cross_checks(cls, tr)
        if standard_classes.is_standard(annotation):
            return standard_classes.translate(annotation, replace(tr, dialect=PLAIN))
        return python_types.translate(annotation, tr)

    def _refuse_cross_checks(self, cls: type, tr: Translator) -> None:
        """Of the classes that are left, only a dataclass has its fields read and its checks run."""
        if dataclasses.is_dataclass(cls) or issubclass(cls, RunsCrossChecks):
            return
        for check in cross_checks_of(cls):
            raise tr.error(f"{cls.__name__}.{check.misplaced}")

    def collection(self, definition: Any, tr: Translator) -> Node:
        if not isinstance(definition, list) or len(definition) != 1:
            raise tr.error("A list is written with one schema for its items, such as [int].")
        return Sequence(tr.at(0).node(definition[0]))

    def literal(self, definition: Any, tr: Translator) -> Node:
        raise tr.error(
            f"A value of type {type(definition).__name__} is not a schema. "
            "Use a type, a rule string or a field map, or Literal[...] for a constant."
        )


PLAIN = Dialect()
