"""A query string or a form, as the dicts and lists that a schema expects.

A blank item of a list is None if items are nullable, "" if they are text, and else a failure. Gaps
in indexes are closed, but a gap in only one of several parallel lists stays. `tags[]=` always sends
one item, whatever it looks like. `validate_schema` cannot tell a query from a form, and reads
blanks as in a query, but for a required nullable field and in a partial update.
"""

from django.utils.datastructures import MultiValueDict

from ..nodes import Node, Record
from ..writer import Options
from .form_state import with_form_blanks
from .keys import flat
from .reader import Reader
from .reading import FormReading
from .shapes import is_nested, shape_of

__all__ = ["FormReading", "is_nested", "read_form", "read_form_state", "shape_of"]


def read_form(
    form: MultiValueDict[str, object], node: Node, options: Options, is_body: bool | None
) -> FormReading:
    """`is_body` is None where a query cannot be told from a form. Only a form is partial."""
    reading = FormReading(form)
    if node.reads_forms:
        return reading
    shape, entries = shape_of(node), dict(form.lists())
    if not isinstance(shape, Record):
        reading.data = {key: flat(values) for key, values in entries.items()}
        return reading
    is_body = True if options.partial and is_body is None else is_body
    reader = Reader(reading, options.partial, options.whole_items, is_body, options.omit_blank)
    reading.data = reader.record(entries, shape, ())
    return reading


def read_form_state(data: object, node: Node, options: Options) -> FormReading:
    """Read the blanks of a JSON body as a form's. Its other values stay as they are."""
    reading = FormReading(data)
    if not node.reads_forms:
        reader = Reader(reading, options.partial, options.whole_items, True, options.omit_blank)
        reading.data = with_form_blanks(reader, data, node, ())
    return reading
