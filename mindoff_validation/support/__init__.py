"""General helpers, which know nothing of validation."""
