"""What a database's error says, by its driver's code. Its text gives only names and values."""

import re
from typing import Any, Literal, NamedTuple, TypeAlias

from django.db import DataError, ProgrammingError

# "number" and "index" are kinds of overflow. "content" is a value that its type cannot express.
Cause: TypeAlias = Literal["unique", "check", "overflow", "number", "index", "content"]

_POSTGRESQL: dict[str, Cause] = {
    "23505": "unique",
    "23514": "check",
    "23P01": "check",  # An exclusion constraint.
    "22001": "overflow",  # Text.
    "22003": "number",
    "22008": "overflow",  # A date or time.
    "22015": "overflow",  # An interval.
    "22007": "content",  # A date or time.
    "22021": "content",  # A character that is not in the encoding.
    "22P02": "content",  # Text that its type cannot read, such as NaN in JSON.
    "22P05": "content",  # A null character in JSON.
}
_OVER_A_LIMIT = "54000"
# The server's own files. An entry that is far too long is refused before its index is named.
_INDEX_SOURCES = ("indextuple.c", "gin", "gist", "spg", "hash", "nbt", "brin")
_SQLITE: dict[str, Cause] = {
    "SQLITE_CONSTRAINT_UNIQUE": "unique",
    "SQLITE_CONSTRAINT_PRIMARYKEY": "unique",
    "SQLITE_CONSTRAINT_CHECK": "check",
    "SQLITE_TOOBIG": "overflow",
}
_MYSQL: dict[int, Cause] = {
    1062: "unique",  # ER_DUP_ENTRY
    1586: "unique",  # ER_DUP_ENTRY_WITH_KEY_NAME
    3819: "check",  # ER_CHECK_CONSTRAINT_VIOLATED
    4025: "check",  # MariaDB's ER_CONSTRAINT_FAILED
    1264: "number",  # ER_WARN_DATA_OUT_OF_RANGE
    1406: "overflow",  # ER_DATA_TOO_LONG
    1441: "overflow",  # ER_DATETIME_FUNCTION_OVERFLOW
    1690: "number",  # ER_DATA_OUT_OF_RANGE
    3157: "overflow",  # ER_JSON_DOCUMENT_TOO_DEEP
    1366: "content",  # ER_TRUNCATED_WRONG_VALUE_FOR_FIELD
    3140: "content",  # ER_INVALID_JSON_TEXT
}
_MIXED_COLLATIONS = (1267, 1270, 1271)


class Diagnosis(NamedTuple):
    """Why the database refused, with the names that it gave."""

    cause: Cause
    constraint: str | None = None
    table: str | None = None
    columns: tuple[str, ...] = ()
    entry: str | None = None  # The taken value, where the key's columns are not named.
    shows_negative: bool = False  # Whether the refused row has a negative number.


def mixes_collations(error: BaseException) -> bool:
    """Whether MySQL could not compare texts, as when a column's character set lacks a letter."""
    return bool(error.args) and error.args[0] in _MIXED_COLLATIONS


def is_refused_by_driver(error: BaseException) -> bool:
    """Whether psycopg would not send a value, as text with a null character. No query has run."""
    own: Any = error.__cause__
    return hasattr(own, "diag") and not own.diag.sqlstate and "NUL" in str(own)


def diagnose(error: BaseException) -> Diagnosis | None:
    own: Any = error.__cause__
    if code := getattr(own, "sqlite_errorname", None):
        return _of_sqlite(_SQLITE[code], str(own)) if code in _SQLITE else None
    if hasattr(own, "diag") and own.diag.sqlstate:
        return _of_postgresql(own.diag)
    number, text = (*error.args, None, "")[:2]
    if type(number) is int and number in _MYSQL:
        return _of_mysql(_MYSQL[number], str(text))
    is_from_driver = type(number) is not int and isinstance(error, DataError | ProgrammingError)
    return Diagnosis("content") if is_from_driver else None


def _of_sqlite(cause: Cause, text: str) -> Diagnosis:
    names = text.partition(": ")[2]
    if cause != "unique":
        return Diagnosis(cause, names)
    if index := re.fullmatch(r"index '(.*)'", names):
        return Diagnosis(cause, index[1])
    pairs = [name.rpartition(".") for name in names.split(", ")]
    return Diagnosis(cause, None, pairs[0][0], tuple(column for _, _, column in pairs))


def _of_postgresql(diag: Any) -> Diagnosis | None:
    is_of_index = diag.constraint_name or (diag.source_file or "").startswith(_INDEX_SOURCES)
    is_too_long = diag.sqlstate == _OVER_A_LIMIT and is_of_index
    if (cause := "index" if is_too_long else _POSTGRESQL.get(diag.sqlstate)) is None:
        return None
    # In every language, the detail of a taken value has "(columns)=(values)".
    detail = diag.message_detail or ""
    listed = re.search(r"\((.*?)\)=\(", detail) if cause == "unique" else None
    columns = tuple(name.strip('"') for name in listed[1].split(", ")) if listed else ()
    negative = bool(re.search(r"[( ]-\d+[,)]", detail))
    return Diagnosis(cause, diag.constraint_name, diag.table_name, columns, None, negative)


def _of_mysql(cause: Cause, text: str) -> Diagnosis:
    if cause == "unique":  # The client's value is quoted first, and the key last.
        quoted = re.match(r"[^']*'(.*)'[^']*'([^']*)'[^']*\Z", text, re.DOTALL)
        entry, name = quoted.groups() if quoted else ("", "")
        table, _, key = name.rpartition(".")
        return Diagnosis(cause, key, table or None, entry=entry)
    names = re.findall(r"`([^`]+)`", text) or re.findall(r"'([^']+)'", text)
    if cause == "content":  # The client's value comes first here too.
        return Diagnosis(cause, columns=tuple(names[-1:]))
    columns = () if cause == "check" else tuple(names)
    return Diagnosis(cause, names[0] if names else None, columns=columns)
