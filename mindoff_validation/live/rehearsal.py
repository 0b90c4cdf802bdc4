"""Runs the validation of a live request so that it leaves no trace."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections, router, transaction

from ..conf import more_failures

# The failures of fields that nobody has asked about must not crowd out the others.
_MOST_FAILURES = 10_000


@contextmanager
def rehearsal(*, may_write: bool) -> Iterator[None]:
    """Whatever a hook writes in here is rolled back, with its `on_commit` functions."""
    aliases = _writable_databases() if may_write else []
    with more_failures(_MOST_FAILURES), ExitStack() as stack:
        for alias in aliases:
            stack.enter_context(transaction.atomic(alias))
            stack.callback(transaction.set_rollback, True, alias)
        yield


def _writable_databases() -> list[str]:
    """Not every one, as that would connect to each replica."""
    aliases = {DEFAULT_DB_ALIAS}
    aliases |= {each.alias for each in connections.all(initialized_only=True) if each.connection}
    if router.routers:
        aliases |= {router.db_for_write(model) for model in apps.get_models()}
    return sorted(
        alias for alias in aliases if "dummy" not in connections[alias].settings_dict["ENGINE"]
    )
