"""DRF's exception handler and parser: from a request's errors to its response."""
