"""The words that stand inside messages and have translations."""

from .wording import Term, pgettext_noop

_TYPE_NAMES = (
    pgettext_noop("type name", "bool"),
    pgettext_noop("type name", "bytes"),
    pgettext_noop("type name", "color"),
    pgettext_noop("type name", "date"),
    pgettext_noop("type name", "datetime"),
    pgettext_noop("type name", "decimal"),
    pgettext_noop("type name", "duration"),
    pgettext_noop("type name", "email"),
    pgettext_noop("type name", "file"),
    pgettext_noop("type name", "float"),
    pgettext_noop("type name", "int"),
    pgettext_noop("type name", "ip"),
    pgettext_noop("type name", "list"),
    pgettext_noop("type name", "object"),
    pgettext_noop("type name", "phone"),
    pgettext_noop("type name", "semver"),
    pgettext_noop("type name", "slug"),
    pgettext_noop("type name", "str"),
    pgettext_noop("type name", "time"),
    pgettext_noop("type name", "url"),
    pgettext_noop("type name", "uuid"),
    pgettext_noop("type name", "value"),
)
# As Python's parser words them.
_JSON_CAUSES = (
    pgettext_noop("JSON", "expecting value"),
    pgettext_noop("JSON", "expecting property name enclosed in double quotes"),
    pgettext_noop("JSON", "expecting ':' delimiter"),
    pgettext_noop("JSON", "expecting ',' delimiter"),
    pgettext_noop("JSON", "unterminated string"),
    pgettext_noop("JSON", "invalid control character"),
    pgettext_noop("JSON", "invalid \\escape"),
    pgettext_noop("JSON", "invalid \\uXXXX escape"),
    pgettext_noop("JSON", "extra data"),
    pgettext_noop("JSON", "illegal trailing comma before end of object"),
    pgettext_noop("JSON", "illegal trailing comma before end of array"),
)


def type_name(name: str) -> Term:
    """A project may add translations for its own types, in the same context."""
    return pgettext_noop(_TYPE_NAMES[0].context, name)


def json_cause(text: str) -> Term:
    return pgettext_noop(_JSON_CAUSES[0].context, text)
