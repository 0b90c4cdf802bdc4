"""Schemas made of other schemas."""

import typing
from collections.abc import Callable, Iterable
from dataclasses import replace

from ..engine import nodes
from ..engine.nodes import Node, Nullable, Worded, chain, union
from ..engine.nodes.combinators import leads_back
from ..engine.nodes.declared import under_type
from ..engine.nodes.discriminated import Discriminated
from ..errors import SchemaError
from ..failures.wording import UserText, is_given
from ..notation import Embedded, Translator
from ..rules.rule import is_type_name
from .core import LITERALS, SchemaPart, warn_of_constant
from .invalid import AllInvalid, AnyInvalid, ExactSequenceInvalid, Invalid


class _Self(Embedded):
    """The enclosing schema. Inside a dict or list that is a branch of Any or All, that one."""

    def node(self, tr: Translator) -> Node:
        return tr.self_node()

    def __repr__(self) -> str:
        return "Self"


Self = _Self()
"""Stands for the enclosing schema, to describe data that nests, such as a tree.

Inside a dict or a list that is a branch of `Any` or `All`, it stands for that branch.
"""


class _Combinator(SchemaPart):
    _error_class: type[Invalid] | None = None

    def __init__(self, *schemas: typing.Any, msg: UserText | None = None) -> None:
        if not schemas:
            raise SchemaError(f"{type(self).__name__} needs at least one schema.")
        self.schemas, self.msg = schemas, msg

    def node(self, tr: Translator) -> Node:
        node = self._combine(replace(tr, dialect=LITERALS, is_branch=True, is_field=False))
        return Worded(node, self.msg, self._error_class) if is_given(self.msg) else node

    def _combine(self, tr: Translator) -> Node:
        raise NotImplementedError


class Any(_Combinator):
    """The value must pass one of the schemas. The first that it passes gives the result.

    Args:
        *schemas: The alternatives, in order.
        msg: The message, in place of the default.

    Raises:
        SchemaError: No schema is given.
    """

    _error_class = AnyInvalid

    def _combine(self, tr: Translator) -> Node:
        return union(*map(tr.node, self.schemas))


class Union(Any):
    """As `Any`, with a function that chooses which of the schemas to try.

    Args:
        *schemas: The alternatives, in order.
        msg: The message, in place of the default.
        discriminant: A function `(value, schemas)` that returns the schemas to try.

    Raises:
        SchemaError: No schema is given.
    """

    def __init__(
        self,
        *schemas: typing.Any,
        msg: UserText | None = None,
        discriminant: Callable[[typing.Any, typing.Any], Iterable[typing.Any]] | None = None,
    ) -> None:
        super().__init__(*schemas, msg=msg)
        self.discriminant = discriminant

    def _combine(self, tr: Translator) -> Node:
        if self.discriminant is None:
            return super()._combine(tr)
        return Discriminated(
            tuple(map(tr.node, self.schemas)), self.schemas, tr.synchronous(self.discriminant)
        )


class ExactSequence(_Combinator):
    """The value must be a list or a tuple, with one item for each schema.

    Args:
        validators: The schema of each position.
        msg: The message, in place of the default.
    """

    _error_class = ExactSequenceInvalid

    def __init__(self, validators: Iterable[typing.Any], msg: UserText | None = None) -> None:
        self.schemas, self.msg = tuple(validators), msg

    def _combine(self, tr: Translator) -> Node:
        items = tuple(tr.at(index).node(each) for index, each in enumerate(self.schemas))
        return nodes.Fixed(items, keeps_lists=True, error_class=ExactSequenceInvalid)


class Msg(SchemaPart):
    """Give a schema's failures one message. Those deeper than its own keys keep theirs.

    Args:
        schema: The schema to check.
        msg: The message.
        cls: The subclass of `Invalid` that stands for the failure in `MultipleInvalid.errors`.

    Raises:
        SchemaError: `cls` is not a subclass of `Invalid`.
    """

    def __init__(self, schema: typing.Any, msg: UserText, cls: type[Invalid] | None = None) -> None:
        if cls is not None and not (isinstance(cls, type) and issubclass(cls, Invalid)):
            raise SchemaError("The cls of Msg must be a subclass of Invalid.")
        self.schema, self.msg, self.cls = schema, msg, cls

    def node(self, tr: Translator) -> Node:
        inner = replace(tr, dialect=LITERALS, is_field=False).node(self.schema)
        return Worded(inner, self.msg, self.cls or Invalid, is_shallow=True)


class All(_Combinator):
    """The value must pass each schema in turn. Each gets the result of the one before it.

    Args:
        *schemas: The steps, in order. Those after the first that fails do not run.
        msg: The message, in place of the default.

    Raises:
        SchemaError: No schema is given.
    """

    _error_class = AllInvalid

    def _combine(self, tr: Translator) -> Node:
        steps = [_step(schema, tr) for schema in self.schemas]
        if sum(map(leads_back, steps)) > 1:
            raise tr.error(
                "Two steps of All recurse, so the time would double at each level of the data. "
                "Keep Self in one of them."
            )
        return under_type(chain(*steps))


class Maybe(_Combinator):
    """The value must be None, or pass the schema.

    Args:
        schema: The schema of a value that is not None.
        msg: The message, in place of the default.
    """

    def __init__(self, schema: typing.Any, msg: UserText | None = None) -> None:
        super().__init__(schema, msg=msg)

    def _combine(self, tr: Translator) -> Node:
        if self.schemas[0] is Self:
            raise tr.error(
                "Maybe(Self) is not supported. Make the key Optional, or write Any(Self, None)."
            )
        return Nullable(_step(self.schemas[0], replace(tr, is_branch=False)))


def _step(schema: object, tr: Translator) -> Node:
    """A part of All or Maybe, where even a type's name is more likely a rule than a constant."""
    if isinstance(schema, str) and is_type_name(schema):
        warn_of_constant(schema, tr)
    return tr.node(schema)
