"""JSON Schema 2020-12 for a tree of nodes."""

import re

from .nodes.base import JsonSchema, Node
from .writer import Options

DIALECT = "https://json-schema.org/draft/2020-12/schema"


class Definitions:
    """The recursive parts of one document."""

    def __init__(self, options: Options, location: str = "#/$defs/", prefix: str = "") -> None:
        self.options, self._location, self._prefix = options, location, prefix
        self.schemas: dict[str, JsonSchema] = {}
        self._names: dict[tuple[int, Options], str] = {}

    def reference(self, name: str, node: Node) -> JsonSchema:
        key = (id(node), self.options)
        if key not in self._names:
            name = self._prefix + re.sub(r"[^A-Za-z0-9_]", "_", name)
            if name in self.schemas:
                name += str(len(self.schemas) + 1)
            self._names[key], self.schemas[name] = name, {}
            self.schemas[name] = node.describe(self)
        return {"$ref": self._location + self._names[key]}


def json_schema(node: Node, options: Options) -> JsonSchema:
    definitions = Definitions(options)
    schema = {"$schema": DIALECT} | node.describe(definitions)
    return schema | ({"$defs": definitions.schemas} if definitions.schemas else {})
