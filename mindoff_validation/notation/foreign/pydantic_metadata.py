"""Checks in a pydantic model's `Annotated` that would run in a dataclass, but not there."""

import typing
from collections.abc import Iterator
from typing import Any

from ...engine.advice import warn_developer
from ...failures.text import shown
from ..translator import Translator


def warn_of_skipped_checks(cls: Any) -> None:
    """Name each check that pydantic passes over, in this model and in those inside it."""
    models = [cls] if _is_model(cls) else []
    for owner in models:
        for name, field in owner.model_fields.items():
            parts = list(_parts_of(field.annotation))
            models += dict.fromkeys(p for p in parts if _is_model(p) and p not in models)
            items = [(item, field.annotation) for item in field.metadata]
            items += [(item, part) for part in parts for item in _metadata_of(part)]
            for item, annotation in items:
                if not _is_skipped_check(item, annotation):
                    continue
                warn_developer(
                    f"pydantic does not run {shown(item)} in {owner.__name__}.{name}. Use "
                    "pydantic's own constraints or AfterValidator, or make the class a dataclass."
                )


def _parts_of(annotation: object) -> Iterator[object]:
    """The annotation, and every type inside it."""
    yield annotation
    arguments = typing.get_args(annotation)
    for argument in arguments[:1] if _metadata_of(annotation) else arguments:
        yield from _parts_of(argument)


def _metadata_of(annotation: object) -> tuple[object, ...]:
    is_annotated = typing.get_origin(annotation) is typing.Annotated
    return typing.get_args(annotation)[1:] if is_annotated else ()


def _is_model(part: object) -> bool:
    return isinstance(part, type) and isinstance(getattr(part, "model_fields", None), dict)


def _is_skipped_check(item: object, annotation: object) -> bool:
    if isinstance(item, str):
        return Translator.rule_language.rule_in(item, annotation) is not None
    is_pydantics = type(item).__module__.startswith(("pydantic", "annotated_types"))
    is_read = is_pydantics or hasattr(item, "__get_pydantic_core_schema__")
    return callable(item) and not (is_read or isinstance(item, type))
