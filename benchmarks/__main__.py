"""`make bench`: our speed, as ratios to peers in the same run."""

import argparse
from pathlib import Path

import django
from django.conf import settings

from . import report


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", help="workloads to run, such as valid_order")
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    options = parser.parse_args()
    if options.write and options.only:
        parser.error("--write needs every workload")

    settings.configure(
        SECRET_KEY="benchmark",
        ALLOWED_HOSTS=["testserver"],
        INSTALLED_APPS=[
            "django.contrib.auth",
            "django.contrib.contenttypes",
            "django.contrib.sessions",
        ],
    )
    django.setup()
    from . import django_workloads, order_workloads, shape_workloads

    print(report.setup())
    measured = []
    for make in (
        *order_workloads.WORKLOADS,
        *shape_workloads.WORKLOADS,
        *django_workloads.WORKLOADS,
    ):
        for workload in make() if make.__name__ in (options.only or [make.__name__]) else ():
            measured.append((workload, workload.measure()))
            print(report.table(*measured[-1]), report.verdicts(*measured[-1]), sep="\n", flush=True)
    print(f"Targets missed: {sum(report.misses(*each) for each in measured)}")
    if options.write:
        report.write_page(Path(__file__).parent.parent / "docs", measured)


main()
