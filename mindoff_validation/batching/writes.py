"""Notices a write during a validation, after which no batch is trusted."""

from collections.abc import Callable

from django.db import connections, router
from django.db.models import Model

from ..internals import orm

_BEGINNINGS = ("BEGIN", "BEGIN DEFERRED", "BEGIN IMMEDIATE", "BEGIN EXCLUSIVE")  # SQLite's.


class WriteDetector:
    """Notices any statement that may write, after which a batch's answers may be out of date."""

    def __init__(self) -> None:
        self.is_stale = False
        self._undo: dict[str, Callable[[], None]] = {}
        self._savepoints: set[str] = set()

    def watch(self, model: type[Model], read_from: str) -> None:
        """Start to watch this database, and the one that the model is written to."""
        for alias in {read_from, router.db_for_write(model)} - self._undo.keys():
            self._undo[alias] = orm.wrap_statements(connections[alias], self._execute)

    def close(self) -> None:
        """Stop watching. No answer can be trusted from here on."""
        self.is_stale = True
        while self._undo:
            self._undo.popitem()[1]()

    def _execute(self, execute: Callable[..., object], sql: object, *arguments: object) -> object:
        statement = str(sql).lstrip()
        if statement[:6].upper() != "SELECT" and not self._is_harmless(statement):
            self.is_stale = True
        return execute(sql, *arguments)

    def _is_harmless(self, statement: str) -> bool:
        """Whether it only handles a savepoint, as Django does around a condition's check.

        Going back to a savepoint from before we began to look may undo a write that we never saw.
        """
        command, _, name = statement.rpartition(" ")
        if command == "SAVEPOINT":
            self._savepoints.add(name)
            return True
        if command == "ROLLBACK TO SAVEPOINT":
            return name in self._savepoints
        return command == "RELEASE SAVEPOINT" or statement in _BEGINNINGS
