import io

from mindoff_validation.tables import open_table


def score(cells):
    return len({cell.lower() for cell in cells} & {"name", "note"})


def opened(source, **options):
    if isinstance(source, str):
        source = source.encode()
    if isinstance(source, bytes):
        source = io.BytesIO(source)
    return open_table(source, score=score, **options)


def read(source, **options):
    """Each row's cells, or the rule and path of its problem, by its number."""
    with opened(source, **options) as table:
        return {
            row.number: (row.problem.rule, row.problem.path) if row.problem else row.cells
            for row in table.rows()
        }
