"""What a database's error says, by its driver's code. Only names are read from its text."""

import re
from typing import Any, Literal, NamedTuple, TypeAlias

Cause: TypeAlias = Literal["unique", "check", "overflow"]

_POSTGRESQL: dict[str, Cause] = {
    "23505": "unique",
    "23514": "check",
    "23P01": "check",  # An exclusion constraint.
    "22001": "overflow",  # Text.
    "22003": "overflow",  # A number.
    "22008": "overflow",  # A date or time.
    "22015": "overflow",  # An interval.
}
_TOO_LONG_FOR_AN_INDEX = "54000"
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
    1264: "overflow",  # ER_WARN_DATA_OUT_OF_RANGE
    1406: "overflow",  # ER_DATA_TOO_LONG
    1441: "overflow",  # ER_DATETIME_FUNCTION_OVERFLOW
    1690: "overflow",  # ER_DATA_OUT_OF_RANGE
}


class Diagnosis(NamedTuple):
    """Why the database refused, with the names that it gave."""

    cause: Cause
    constraint: str | None = None
    table: str | None = None
    columns: tuple[str, ...] = ()


def diagnose(error: BaseException) -> Diagnosis | None:
    own: Any = error.__cause__
    if code := getattr(own, "sqlite_errorname", None):
        return _of_sqlite(_SQLITE[code], str(own)) if code in _SQLITE else None
    if hasattr(own, "diag"):
        return _of_postgresql(own.diag)
    number, text = (*error.args, None, "")[:2]
    if type(number) is int and number in _MYSQL:
        return _of_mysql(_MYSQL[number], str(text))
    return None


def _of_sqlite(cause: Cause, text: str) -> Diagnosis:
    names = text.partition(": ")[2]
    if cause != "unique":
        return Diagnosis(cause, names)
    if index := re.fullmatch(r"index '(.*)'", names):
        return Diagnosis(cause, index[1])
    pairs = [name.rpartition(".") for name in names.split(", ")]
    return Diagnosis(cause, None, pairs[0][0], tuple(column for _, _, column in pairs))


def _of_postgresql(diag: Any) -> Diagnosis | None:
    is_too_long = diag.sqlstate == _TOO_LONG_FOR_AN_INDEX and diag.constraint_name
    if (cause := "overflow" if is_too_long else _POSTGRESQL.get(diag.sqlstate)) is None:
        return None
    # In every language, the detail of a taken value has "(columns)=(values)".
    listed = re.search(r"\((.*?)\)=\(", diag.message_detail or "") if cause == "unique" else None
    columns = tuple(name.strip('"') for name in listed[1].split(", ")) if listed else ()
    return Diagnosis(cause, diag.constraint_name, diag.table_name, columns)


def _of_mysql(cause: Cause, text: str) -> Diagnosis:
    if cause == "unique":  # The client's value is quoted first, and the key last.
        table, _, key = "".join(re.findall(r"'([^']*)'[^']*\Z", text)).rpartition(".")
        return Diagnosis(cause, key, table or None, (key,))
    named = re.search(r"['`]([^'`]+)['`]", text)
    return Diagnosis(cause, named[1] if named else None)
