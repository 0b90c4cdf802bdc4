"""Asks the database about many values in one query. It knows nothing of DRF.

| question | module |
|---|---|
| Which rows have these keys? | `rows` |
| Which of these values are surely free? | `free_values` |
| Which of these rows surely pass a condition? | `conditions` |

A batch gives only the answers that it is sure of. Its caller asks about any other value in the
usual way, and words the failure. `columns` turns a value into a column's key, `querysets` says
what can be batched, and `writes` notices when the answers are out of date.
"""
