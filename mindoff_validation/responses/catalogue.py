"""The packaged rows, with the project's laid over them."""

import logging
import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple, Self

from django.core.signals import setting_changed

from ..conf import conf
from ..conf.options import SETTING
from ..failures.wording import active_translation, pgettext_noop
from ..kit import mo_validation_kit
from .languages import TRANSLATED, Translations, text_in
from .regions import clients_language
from .rows import ResponseRow, Sheet, read_sheet

PACKAGED_CSV = Path(__file__).with_name("responses.csv")
ROW_CONTEXT = "response"

logger = logging.getLogger("mindoff_validation")


def load_responses_csv(
    csv_location: str | os.PathLike[str] | None = None,
) -> Mapping[str, ResponseRow]:
    """Read a responses.csv, and return its rows laid over the packaged ones.

    Args:
        csv_location: The file's path. The default is the project's file.

    Returns:
        Each row, by its code in upper case.

    Raises:
        MindoffValidationError: The file is not valid. There is a failure for each mistake in it.

    Example:
        >>> load_responses_csv()["NOT_FOUND"].http_status
        404
    """
    return _loaded(conf.responses_csv if csv_location is None else Path(csv_location)).rows


class Catalogue(NamedTuple):
    rows: Mapping[str, ResponseRow]
    translations: Mapping[str, Translations]

    @classmethod
    def of(cls, *sheets: Sheet) -> Self:
        rows = packaged_rows() | {code: row for s in sheets for code, row in s.rows.items()}
        return cls(rows, {code: words for s in sheets for code, words in s.translations.items()})

    def worded(self, code: str) -> ResponseRow | None:
        """The row of a code, in the active language."""
        row, own = self.rows.get(code), self.translations.get(code)
        translation = active_translation()
        if row is None or not (own or translation):
            return row
        language = clients_language() if own else ""
        packaged = packaged_rows().get(code)
        texts = []
        for column in TRANSLATED:
            text = getattr(row, column)
            if text == getattr(packaged, column, None):  # Our translation fits only our words.
                text = pgettext_noop(ROW_CONTEXT, text).render(translation)
            texts.append((own and text_in(language, column, own)) or text)
        return ResponseRow(row.code, texts[0], texts[1], row.http_status)


def _loaded(path: Path | None) -> Catalogue:
    return Catalogue.of() if path is None else Catalogue.of(_checked_sheet(path))


def _checked_sheet(path: Path) -> Sheet:
    sheet = read_sheet(path)
    with mo_validation_kit.aggregate(code="API_CONFIG_ERR", message=f"{path.name} is not valid"):
        for finding in sheet.report.findings:
            if mo_validation_kit.ensure_not_equal(finding.severity, "error", msg=str(finding)):
                logger.warning("%s", finding)
    return sheet


@cache
def packaged_rows() -> dict[str, ResponseRow]:
    return _checked_sheet(PACKAGED_CSV).rows


@cache
def active_catalogue() -> Catalogue:
    return _loaded(conf.responses_csv)


def _forget(*, setting: str, **kwargs: object) -> None:
    if setting in (SETTING, "BASE_DIR", "LANGUAGES"):
        active_catalogue.cache_clear()


setting_changed.connect(_forget)
