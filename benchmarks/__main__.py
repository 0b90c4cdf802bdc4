"""`make bench`: our speed, as ratios to peers in the same run."""

import argparse
import logging
import subprocess
from importlib import import_module
from pathlib import Path

import django
from django.conf import settings
from django.core.management import call_command

from . import report

MODULES = ("order", "request", "shape", "django", "import", "saving", "serializer")
SETTINGS = {
    "SECRET_KEY": "benchmark",
    "ALLOWED_HOSTS": ["testserver"],
    "INSTALLED_APPS": [
        *(f"django.contrib.{app}" for app in ("auth", "contenttypes", "sessions")),
        "mindoff_validation",
        "example_project.members",
        "example_project.orders",
    ],
    "DATABASES": {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}},
    "DEFAULT_AUTO_FIELD": "django.db.models.BigAutoField",
    "FASTDRF": {
        "CACHE_SERIALIZER_FIELDS": True,
        "FIELD_COPY_MODE": "compiled",
        "BATCH_RELATED_LOOKUPS": True,
    },
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", help="workloads to run, such as valid_order")
    parser.add_argument(
        "--write", action="store_true", help="update the manual's and README's figures"
    )
    parser.add_argument("--oxide", metavar="PYTHON", help="one that has drf-oxide, and so DRF 3.16")
    options = parser.parse_args()
    if options.write and (options.only or not options.oxide):
        parser.error("--write needs every workload, and --oxide")

    settings.configure(**SETTINGS)
    logging.disable()  # Django would log each 400.
    django.setup()
    call_command("migrate", verbosity=0)
    print(report.setup())
    measured = {}
    # The environment of drf-oxide has no other peers.
    for name in MODULES[-1:] if options.only == ["compiled_serializers"] else MODULES:
        for make in import_module(f"{__package__}.{name}_workloads").WORKLOADS:
            if make.__name__ in (options.only or [make.__name__]):
                results = measured[make.__name__] = [(each, each.measure()) for each in make()]
                print(
                    report.tables(results),
                    *(report.verdicts(*each) for each in results),
                    sep="\n",
                    flush=True,
                )
    missed = sum(report.misses(*each) for results in measured.values() for each in results)
    print(f"Targets missed: {missed}")
    beside_oxide = ""
    if options.oxide and "compiled_serializers" in (options.only or ["compiled_serializers"]):
        command = [options.oxide, "-m", __package__, "compiled_serializers"]
        print(beside_oxide := subprocess.check_output(command, text=True))
    if options.write:
        root = Path(__file__).parent.parent
        report.write_page(root / "docs", measured, beside_oxide)
        report.write_readme(root / "README.md", measured)


main()
