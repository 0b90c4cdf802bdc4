"""The packaged rows, with the project's laid over them."""

import logging
import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from django.core.signals import setting_changed

from ..conf import conf
from ..conf.options import SETTING
from ..kit import mo_validation_kit
from .rows import ResponseRow, read_sheet

PACKAGED_CSV = Path(__file__).with_name("responses.csv")

logger = logging.getLogger("mindoff_validation")


def load_responses_csv(
    csv_location: str | os.PathLike[str] | None = None,
) -> Mapping[str, ResponseRow]:
    """The catalogue by upper-case code, from `csv_location` or else the project's file.

    Raises one MindoffValidationError, with an item for every fault in the file.
    """
    path = conf.responses_csv if csv_location is None else Path(csv_location)
    return packaged_rows() | ({} if path is None else _checked_rows(path))


def _checked_rows(path: Path) -> dict[str, ResponseRow]:
    sheet = read_sheet(path)
    with mo_validation_kit.aggregate(code="API_CONFIG_ERR", message=f"{path.name} is not valid"):
        for finding in sheet.report.findings:
            if mo_validation_kit.ensure_not_equal(finding.severity, "error", msg=str(finding)):
                logger.warning("%s", finding)
    return sheet.rows


@cache
def packaged_rows() -> dict[str, ResponseRow]:
    return _checked_rows(PACKAGED_CSV)


@cache
def active_catalogue() -> Mapping[str, ResponseRow]:
    return load_responses_csv()


def _forget(*, setting: str, **kwargs: object) -> None:
    if setting in (SETTING, "BASE_DIR"):
        active_catalogue.cache_clear()


setting_changed.connect(_forget)
