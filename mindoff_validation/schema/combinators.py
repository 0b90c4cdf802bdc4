"""Schemas made of other schemas."""

import typing
from dataclasses import replace

from ..engine.nodes import Node, Nullable, Worded, chain, union
from ..engine.nodes.combinators import leads_back
from ..errors import SchemaError
from ..failures.wording import UserText, is_given
from ..notation import Embedded, Translator
from .core import LITERALS, Part


class _Self(Embedded):
    """The enclosing schema. Inside a dict or list that is a branch of Any or All, that one."""

    def node(self, tr: Translator) -> Node:
        return tr.self_node()

    def __repr__(self) -> str:
        return "Self"


Self = _Self()


class _Combinator(Part):
    def __init__(self, *schemas: typing.Any, msg: UserText | None = None) -> None:
        if not schemas:
            raise SchemaError(f"{type(self).__name__} needs at least one schema.")
        self.schemas, self.msg = schemas, msg

    def node(self, tr: Translator) -> Node:
        node = self._combine(replace(tr, dialect=LITERALS, is_branch=True, is_field=False))
        return Worded(node, self.msg) if is_given(self.msg) else node

    def _combine(self, tr: Translator) -> Node:
        raise NotImplementedError


class Any(_Combinator):
    """The first of the schemas that passes."""

    def _combine(self, tr: Translator) -> Node:
        return union(*map(tr.node, self.schemas))


class All(_Combinator):
    """Each schema in turn, on the result of the last. It stops at the first that fails."""

    def _combine(self, tr: Translator) -> Node:
        steps = [tr.node(schema) for schema in self.schemas]
        if sum(map(leads_back, steps)) > 1:
            raise tr.error(
                "Two steps of All recurse, so the time would double at each level of the data. "
                "Keep Self in one of them."
            )
        return chain(*steps)


class Maybe(_Combinator):
    """None, or the schema."""

    def __init__(self, schema: typing.Any, msg: UserText | None = None) -> None:
        super().__init__(schema, msg=msg)

    def _combine(self, tr: Translator) -> Node:
        if self.schemas[0] is Self:
            raise tr.error(
                "Maybe(Self) is not supported. Make the key Optional, or write Any(Self, None)."
            )
        return Nullable(replace(tr, is_branch=False).node(self.schemas[0]))
