"""What types mean in an annotated class, under the configuration of one path."""

import inspect
import typing
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

from django.core.files import File

from ..engine.converters import kinds
from ..engine.nodes import Anything, Call, Node, Scalar, Sequence
from ..engine.nodes.constraints import COLLECTIONS
from ..engine.reasons import not_a_valid
from ..notation import Translator
from ..notation.foreign import foreign_node
from ..notation.python_types import CHECKING, CONVERTING
from ..notation.standard_classes import is_standard
from ..rules.rule import FieldMaps
from ..support.libraries import real_type
from .config import FrozenConfig
from .context import Overrides


@dataclass(frozen=True)
class Classes(FieldMaps):
    settings: FrozenConfig = FrozenConfig()  # noqa: RUF009
    overrides: Overrides = ()
    configured: frozenset[str] = frozenset()  # What a context has set, which a class cannot change.

    def with_defaults(self, settings: Mapping[str, Any]) -> "Classes":
        changes = {name: value for name, value in settings.items() if name not in self.configured}
        return replace(self, settings=self.settings._replace(**changes))

    def below(self, key: Hashable) -> "Classes":
        """The dialect of an attribute or an index."""
        if not self.overrides:
            return self
        inner = [(path[1:], changes) for path, changes in self.overrides if path[0] == key]
        own = {name: value for path, changes in inner if not path for name, value in changes}
        deeper = tuple(each for each in inner if each[0])
        return Classes(self.settings._replace(**own), deeper, self.configured.union(own))

    def is_strict(self, cls: type) -> bool:
        return self.settings.strict or (
            self.settings.strict_builtin and cls.__module__ == "builtins"
        )

    def typed(self, annotation: Any, tr: Translator) -> Node | None:
        return self._converting(annotation, tr) or super().typed(annotation, tr)

    def _converting(self, annotation: Any, tr: Translator) -> Node | None:
        origin, args = typing.get_origin(annotation) or annotation, typing.get_args(annotation)
        if origin in COLLECTIONS and (origin is not tuple or not args or ... in args):
            return self.sequence(
                origin, lambda inner: inner.node(args[0]) if args else Anything(), tr
            )
        if not isinstance(annotation, type) or annotation in (Any, object, dict, type(None)):
            return None
        if foreign_node(annotation) or is_standard(annotation) or tr.embedded_in_class(annotation):
            return None
        self._refuse_cross_checks(annotation, tr)
        return self._plain_class(annotation)

    def sequence(self, gives: type, item: Callable[[Translator], Node], tr: Translator) -> Node:
        def at(index: int | None) -> Node:
            return item(replace(tr.at(index or 0), dialect=self.below(index)))

        indexes = {path[0] for path, _ in self.overrides}
        by_index = {index: at(index) for index in indexes if isinstance(index, int)}
        accepts = (gives,) if self.is_strict(gives) else (*COLLECTIONS, str)
        return Sequence(at(None), gives, accepts, by_index=by_index)

    def _plain_class(self, cls: type) -> Node:
        if self.is_strict(cls):
            is_builtin = cls in (str, bool, int, float)
            return Scalar(CHECKING[cls] if is_builtin else kinds.instance_of(cls))
        if real_type(cls) in CONVERTING:
            return Scalar(CONVERTING[real_type(cls)])
        if issubclass(cls, Enum):
            return Scalar(kinds.enum(cls, by_name=True))
        if issubclass(cls, File) or inspect.isabstract(cls):
            return Scalar(kinds.instance_of(cls))
        # bytes(n) would allocate n bytes for whoever asks.
        make: Callable[[Any], Any] = (
            (lambda text: cls(text, "utf-8")) if cls in (bytes, bytearray) else cls
        )
        reason = not_a_valid(cls.__name__)
        return Call(lambda value: value if isinstance(value, cls) else make(value), reason)
