"""What a node wants from a form: an object, a list, text or something else."""

from collections.abc import Hashable

from django.core.files import File

from ...failures.paths import Path
from ..converters.kinds import TEXT
from ..nodes import Field, Fixed, Node, Nullable, Record, Scalar, Sequence, Union, union


def shape_of(node: Node) -> Node:
    """What to read a value as. A union of objects is read as one with all their fields."""
    core = node.core
    shapes = [shape_of(branch) for branch in core.branches] if isinstance(core, Union) else []
    records = [shape for shape in shapes if isinstance(shape, Record)]
    if not records:
        return shapes[0] if shapes and all(isinstance(s, Sequence) for s in shapes) else core
    if len(records) == 1 and records[0].patterns:
        return records[0]
    fields: dict[Hashable, list[Field]] = {}
    for field in (field for record in records for field in record.fields):
        fields.setdefault(field.key, []).append(field)
    merged = [
        Field(key, union(*(f.node for f in same)), sum(f.required for f in same) == len(records))
        for key, same in fields.items()
    ]
    return Record(tuple(merged))


def is_nested(shape: Node) -> bool:
    return isinstance(shape, Record | Sequence | Fixed)


def list_among(node: Node) -> Sequence | None:
    """The list of a union such as `int | list[int]`."""
    core = node.core
    branches = (branch.core for branch in core.branches) if isinstance(core, Union) else ()
    return next((branch for branch in branches if isinstance(branch, Sequence)), None)


def is_text(node: Node) -> bool:
    """Whether it may take text as it is, a blank too."""
    core = node.core
    if isinstance(core, Union):
        return any(map(is_text, core.branches))
    return core.kind is TEXT if isinstance(core, Scalar) else not is_nested(core)


def is_boolean(node: Node) -> bool:
    """Whether it is a checkbox that may be clear. One that must be ticked is simply required."""
    core = node.core
    if choices := boolean_choices(node):
        return False in choices
    return isinstance(core, Scalar) and core.kind.gives is bool


def boolean_choices(node: Node) -> list[bool]:
    """The values of a choice such as `Literal[True]`. Empty if it has others, apart from null."""
    core = node.core
    choices = core.kind.schema.get("enum", ()) if isinstance(core, Scalar) else ()
    if not all(choice is None or type(choice) is bool for choice in choices):
        return []
    return [choice for choice in choices if choice is not None]


def allows_null(node: Node | None) -> bool:
    while node is not None and not isinstance(node, Nullable):
        if isinstance(node, Union):
            return any(map(allows_null, node.branches))
        if isinstance(node, Scalar):
            return None in (node.kind.choices or ())
        node = node.wrapped()
    return node is not None


def is_file(node: Node) -> bool:
    core = node.core
    return isinstance(core, Scalar) and core.kind.gives is File


def takes_files(node: Node, path: Path) -> bool:
    """Whether the value at this path is a file, or a list of them."""
    shape = shape_of(node)
    if isinstance(shape, Sequence):
        return takes_files(shape.item, path[1:])
    if not path:
        return is_file(node)
    field = shape.by_key.get(path[0]) if isinstance(shape, Record) else None
    return field is not None and takes_files(field.node, path[1:])
