from django.db import connections


def roll_back_request() -> None:
    """Undo the request's writes: ATOMIC_REQUESTS commits when an error becomes a response."""
    for connection in connections.all(initialized_only=True):
        if connection.settings_dict["ATOMIC_REQUESTS"] and connection.in_atomic_block:
            connection.set_rollback(True)
