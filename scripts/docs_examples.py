"""A Griffe extension: the doctest that ends a docstring is shown as code."""

import re

from griffe import Extension, Object

# Griffe reads a doctest only under the heading "Examples:".
DOCTEST = re.compile(r"^(?:Examples?:\n +)?(>>> .*)", re.MULTILINE | re.DOTALL)


class Examples(Extension):
    def on_instance(self, *, obj: Object, **kwargs: object) -> None:
        if obj.docstring:
            obj.docstring.value = DOCTEST.sub(_as_section, obj.docstring.value)


def _as_section(match: re.Match[str]) -> str:
    is_indented = not match[0].startswith(">>>")
    lines = match[1] if is_indented else match[1].replace("\n", "\n    ")
    return f"Examples:\n    {lines}"
