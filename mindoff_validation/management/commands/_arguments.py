"""The flags that say how a file is read, and which stored rows it is about."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pkgutil import resolve_name
from typing import Any

from django.conf import settings
from django.core.exceptions import FieldError, ObjectDoesNotExist, ValidationError
from django.core.management.base import CommandError, CommandParser
from django.db.models import JSONField, Manager, Model, QuerySet
from django.utils import timezone

from ...drafts.draft import fields_by_name
from ...failures.text import one_line, suggest

_MISTAKES = (FieldError, ObjectDoesNotExist, ImportError, AttributeError, TypeError, ValueError)


def add_reading(parser: CommandParser) -> None:
    parser.add_argument("--encoding", help="of a file that is not Unicode")
    parser.add_argument("--sheet", help="the name of a workbook's sheet")
    parser.add_argument("--decimal", choices=[".", ","], help="the decimal mark of numbers")
    parser.add_argument("--date-order", choices=["dmy", "mdy"], help="as in 03/04/2025")
    column_help = "the field of a header; without a field, the column is ignored"
    _add_repeatable(parser, "--column", "HEADER=FIELD", column_help)


def add_matching(parser: CommandParser) -> None:
    _add_repeatable(parser, "--match-by", "FIELD[,FIELD]", "what names a stored row")
    parser.add_argument(
        "--empty",
        choices=["clear", "keep"],
        default="clear",
        help="what an empty cell does to a stored value (default: clear)",
    )
    value_help = "what each row gets, whatever the file says; for a relation, its id"
    _add_repeatable(parser, "--value", "FIELD=VALUE", value_help)
    _add_repeatable(parser, "--filter", "LOOKUP=VALUE", "update only these rows, as in shop=3")
    parser.add_argument(
        "--queryset", metavar="dotted.path", help="update only this queryset's or manager's rows"
    )


def _add_repeatable(parser: CommandParser, flag: str, form: str, text: str) -> None:
    parser.add_argument(flag, action="append", default=[], metavar=form, help=text)


def reading_of(options: dict[str, Any]) -> dict[str, Any]:
    """Return the reading options of `validate_rows`."""
    reading = {name: options[name] for name in ("encoding", "sheet", "decimal", "date_order")}
    return reading | {"columns": dict(map(_header_and_field, _each(options["column"])))}


def matching_of(schema: object, options: dict[str, Any]) -> dict[str, Any]:
    """Return its `match_by`, `queryset`, `values` and `empty`."""
    key = [name.strip() for names in _each(options["match_by"]) for name in names.split(",")]
    given, filters = _pairs("--value", options["value"]), _pairs("--filter", options["filter"])
    matching = {"match_by": key or None, "queryset": None, "values": None}
    matching["empty"] = options["empty"]
    is_limited = bool(filters or options["queryset"])
    if not (given or is_limited):
        return matching
    meta = getattr(schema, "Meta", None)
    model = getattr(meta, "model", None)
    if model is None:
        raise CommandError("--value, --filter and --queryset need a ModelSerializer.")
    has_key = bool(key or getattr(meta, "match_by", None))
    if is_limited and not has_key:
        raise CommandError("--filter and --queryset need --match-by.")
    if has_key and not is_limited:
        raise CommandError(
            "With --value, any row could be taken over. "
            "Give --filter or --queryset the rows that the import may update."
        )
    return matching | {
        "queryset": _queryset(model, options["queryset"], filters) if is_limited else None,
        "values": dict(_value(model, name, text) for name, text in given.items()) or None,
    }


def _each(given: str | list[str]) -> list[str]:
    """`call_command` passes a keyword on as it is, so it may be one text."""
    return [given] if isinstance(given, str) else given


def _header_and_field(argument: str) -> tuple[str, str | None]:
    header, sign, field = argument.rpartition("=")
    if not sign:
        raise CommandError(f"Write --column as HEADER=FIELD, and not as {argument!r}.")
    return header, field or None


def _pairs(flag: str, arguments: str | list[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for argument in _each(arguments):
        name, sign, text = argument.partition("=")
        if not sign:
            raise CommandError(f"Write {flag} as NAME=VALUE, and not as {argument!r}.")
        if pairs.setdefault(name, text) != text:
            raise CommandError(f"{flag} has two values for {name!r}.")
    return pairs


def _queryset(model: type[Model], path: str | None, filters: dict[str, str]) -> object:
    with _blaming("--queryset"):
        rows = resolve_name(path) if path else model._meta.default_manager
    if not isinstance(rows, Manager | QuerySet):
        raise CommandError(f"--queryset must name a queryset or a manager of {model.__name__}.")
    with _blaming("--filter"):
        return rows.filter(**{lookup: _operand(lookup, text) for lookup, text in filters.items()})


def _operand(lookup: str, text: str) -> str | list[str]:
    """Django would take each character for a value, so that `shop__in=12` meant shops 1 and 2."""
    if lookup.endswith(("__in", "__range")):
        return [value.strip() for value in text.split(",")]
    return text


def _value(model: type[Model], name: str, text: str) -> tuple[str, object]:
    """Read the text as the model's field does. The serializer never sees it."""
    fields = fields_by_name(model)
    field: Any = fields.get(name)
    if field is None:
        message = f"--value: {model.__name__} has no column {name!r}. {suggest(name, fields) or ''}"
        raise CommandError(message.strip())
    if not text and field.null:
        return field.name, None
    with _blaming(f"--value {name}"):
        # A JSONField would keep the text, and store it as one JSON string.
        given = json.loads(text, cls=field.decoder) if isinstance(field, JSONField) else text
        value = field.clean(given, None)
        if field.is_relation:
            value = field.related_model._meta.base_manager.get(**{field.target_field.name: value})
    if isinstance(value, datetime) and settings.USE_TZ and timezone.is_naive(value):
        value = timezone.make_aware(value)
    return field.name, value


@contextmanager
def _blaming(flag: str) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise CommandError(one_line(f"{flag}: {' '.join(error.messages)}")) from None
    except _MISTAKES as error:
        raise CommandError(one_line(f"{flag}: {error}")) from error
