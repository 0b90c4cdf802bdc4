"""What the standard library and pytest have no public way to say."""

import asyncio

PYTEST_PACKAGE = "_pytest"  # Where the code that runs a fixture lives.

# It gives None outside a loop, where the public function pays for an exception.
running_loop = asyncio._get_running_loop


def is_read_only_qualifier(origin: object) -> bool:
    """Whether it is `ReadOnly`, of `typing` or of any release of `typing_extensions`."""
    return getattr(origin, "_name", None) == "ReadOnly"
