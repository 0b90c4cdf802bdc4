import re
import typing
from datetime import date

import annotated_types
import pytest
from django.core.validators import MinValueValidator
from django.db import models
from django.db.migrations.autodetector import MigrationAutodetector
from django.db.migrations.state import ModelState, ProjectState
from django.db.migrations.writer import MigrationWriter

from mindoff_validation import Rule, SchemaValidator


def changes(before, after):
    def state(validator):
        fields = [("id", models.AutoField(primary_key=True))]
        fields.append(("data", models.JSONField(validators=[validator])))
        project = ProjectState()
        project.add_model(ModelState("app", "Row", fields))
        return project

    return MigrationAutodetector(state(before), state(after))._detect_changes()


@pytest.mark.parametrize(
    "schema",
    [
        *[int | None, typing.Optional[date], typing.Literal["x", 1], list[int], tuple[int, ...]],  # noqa: UP045
        *[dict[str, list[int | None]], typing.List[int], typing.Any, tuple[()], [typing.Self]],  # noqa: UP006
        *[tuple[int, *tuple[str, ...]], {"b": int, str: str}, re.compile("a"), "int|min:1"],
        Rule({"type": "list", "range": (1, 2), "items": int | None}),
        typing.Annotated[int, Rule("int|min:1"), MinValueValidator(2), annotated_types.Lt(9)],
    ],
)
def test_a_schema_is_written_to_a_migration_and_then_found_unchanged(schema):
    validator = SchemaValidator({"a": schema}, unknown="reject")
    source, imports = MigrationWriter.serialize(validator)
    names = {}
    exec("\n".join(imports), names)
    loaded = eval(source, names)
    assert loaded == validator
    assert not changes(loaded, validator)
    assert changes(loaded, SchemaValidator({"a": bool | None}, unknown="reject"))
