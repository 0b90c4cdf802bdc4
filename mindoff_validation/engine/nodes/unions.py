"""One of several nodes."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ...failures import Failure
from ...failures.terms import type_name
from ...failures.wording import Term, gettext_noop, joined
from ..converters.kinds import choice
from ..reasons import TOO_DEEP, Reason, because
from ..writer import Place, Writer
from .base import Document, JsonSchema, Node, walk
from .combinators import Nullable, Ref
from .named_tuples import TupleRecord
from .records import Record
from .scalars import Scalar
from .sequences import Fixed, Sequence
from .tags import find_tag


@dataclass(frozen=True, eq=False)
class Union(Node):
    branches: tuple[Node, ...]
    first_wins: bool = True  # Or else, of those that pass, the one that drops the fewest keys.

    is_compound = True

    def emit(self, w: Writer, var: str, at: Place) -> None:
        tag = find_tag(self.branches)
        if tag is None:
            return self.emit_search(w, var, at, "")
        chosen = w.assign("chosen", f"{w.bind('choose', tag.chooser(w.options))}({var})")
        with w.block(f"if type({chosen}) is Reason:"):
            w.fail(chosen, (*at, w.bind("key", tag.key)))
        with w.block("else:"):
            return self.emit_search(w, var, at, f"{chosen} in (None, {{index}})")

    def emit_search(self, w: Writer, var: str, at: Place, is_chosen: str) -> None:
        """`is_chosen` is a condition on a branch's `{index}`, or else empty."""
        given, tried = w.assign("given", var), w.assign("tried", "[]")
        # The keys that the best branch so far has dropped. None until one passes.
        fewest = w.assign("fewest", "None")
        counts = "lost keys" in w.features
        before = w.assign("before", "run.lost_keys") if counts else ""
        for index, branch in enumerate(self.branches):
            conditions = [f"{fewest} != 0" if self._weighs else f"{fewest} is None"]
            conditions += [is_chosen.format(index=index)] if is_chosen else []
            conditions += ["run.limit >= 0"] if index and "recursion" in w.features else []
            with w.block(f"if {' and '.join(conditions)}:"):
                if counts:
                    w.line("run.lost_keys = 0")
                self._emit_try(w, branch, (given, tried, fewest, var), at)
        if counts:
            w.line(f"run.lost_keys = {before} + ({fewest} or 0)")
        failed = f"{fewest} is None"
        if self._weighs and w.options.partial:
            # In a partial update a branch passes by knowing none of the keys. That is no match.
            failed += (
                f" or ({fewest} and {var} == {{}} and {w.use(went_inside)}({tried}, {len(at)}))"
            )
        if self._weighs and "recursion" in w.features:
            failed += f" or ({tried} and run.limit < 0)"
        mismatch = because("type", gettext_noop("must be one of: %(values)s"), values=self.label)
        with w.block(f"if {failed}:"):
            w.report(w.use(nearest_miss), tried, w.bind("reason", mismatch), *at)

    def _emit_try(self, w: Writer, branch: Node, names: tuple[str, ...], at: Place) -> None:
        given, tried, fewest, var = names
        value, found = w.assign("branch", given), w.assign("found", "[]")
        with w.failing_into(found):
            w.node(branch, value, at)
        lost = "run.lost_keys" if "lost keys" in w.features else "0"
        with w.block(f"if {found}:"):
            w.line(f"{tried}.append({found})")
        with w.block(f"elif {fewest} is None or {lost} < {fewest}:"):
            w.line(f"{var}, {fewest} = {value}, {lost}")

    @property
    def _weighs(self) -> bool:
        if self.first_wins:
            return False
        holders = [any(n.drops_keys for n in walk(b)) for b in self.branches]
        return sum(holders) > 1

    def describe(self, document: Document) -> JsonSchema:
        tag = find_tag(self.branches)
        if not (tag and (tagged := tag.describe(self.branches, document))):
            return {"anyOf": [branch.describe(document) for branch in self.branches]}
        others = [b.describe(document) for i, b in enumerate(self.branches) if i not in tag.fields]
        return {"anyOf": [tagged, *others]} if others else tagged

    def dump(self, value: Any) -> Any:
        cores = [branch.core for branch in self.branches]
        if isinstance(value, list | tuple | set | frozenset):
            lists = [core for core in cores if isinstance(core, Sequence | Fixed | TupleRecord)]
            lists = [core for core in lists if getattr(core, "cls", None) is type(value)] or lists
            return lists[0].dump(value) if len(lists) == 1 else super().dump(value)
        records = [core for core in cores if isinstance(core, Record) and core.could_dump(value)]
        if not records:
            return super().dump(value)
        dumps: list[Mapping[Any, Any]] = [record.dump(value) for record in records]
        return max(dumps, key=len)

    def children(self) -> Iterable[Node]:
        return self.branches

    def features(self) -> Iterable[str]:
        recursing = [b for b in self.branches if any(isinstance(n, Ref) for n in walk(b))]
        return ["memo"] * (len(recursing) > 1) + ["lost keys"] * self._weighs

    @property
    def label(self) -> str:
        labels = dict.fromkeys(branch.label for branch in self.branches)
        return joined(each if isinstance(each, Term) else type_name(each) for each in labels)


def went_inside(tried: list[list[Failure]], depth: int) -> bool:
    return any(len(failure.path) > depth for found in tried for failure in found)


def nearest_miss(tried: list[list[Failure]], mismatch: Reason, *path: Hashable) -> list[Failure]:
    """The failures of the branch that the client most likely meant."""
    if not tried:  # The run had already halted.
        return [TOO_DEEP.at(*path)]
    if any(failure.origin is TOO_DEEP for failure in tried[-1]):
        return tried[-1]
    depth = len(path)
    near = [f for f in tried if len(f[0].path) > depth or f[0].rule not in ("type", "in")]

    def distance(found: list[Failure]) -> tuple[float, int]:
        # A wrong constant near the top, such as a "kind", says most against a branch.
        wrong_tags = [len(failure.path) for failure in found if failure.rule == "in"]
        return -min(wrong_tags, default=math.inf), len(found)

    return min(near, key=distance) if near else [mismatch.at(*path)]


def union(*nodes: Node, first_wins: bool = True) -> Node:
    choices = [
        node.kind.choices if isinstance(node, Scalar) and not node.constraints else None
        for node in nodes
    ]
    if len(nodes) > 1 and all(choices):
        return Scalar(choice([value for values in choices for value in values or ()]))
    others = tuple(n for n, values in zip(nodes, choices, strict=True) if values != (None,))
    if others and len(others) < len(nodes):
        return Nullable(union(*others, first_wins=first_wins))
    return nodes[0] if len(nodes) == 1 else Union(nodes, first_wins)
