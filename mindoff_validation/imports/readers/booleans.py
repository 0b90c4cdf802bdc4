"""The reader of yes and no."""

from ...engine.reasons import because
from ...engine.values import MISSING
from ...failures.wording import gettext_noop
from .base import ColumnReader

# What people type, and what spreadsheets in other languages write for TRUE and FALSE.
_YES = (
    "true t yes y on 1 1.0 ✓ ✔ ☑ ✅ wahr ja vrai oui verdadero sí si vero sì verdadeiro sim waar "
    "prawda tak pravda ano igaz igen sant sand sann tosi kyllä doğru evet истина да はい 是"
)
_NO = (
    "false f no n off 0 0.0 ✗ ✘ ☐ ❌ falsch nein faux non falso não onwaar nee "
    "fałsz nie nepravda ne hamis nem falskt falsk usann nej nei epätosi ei yanliş yanlış hayır "  # noqa: RUF001
    "ложь нет いいえ 否"
)
_WORDS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_CROSS = ("x", "X")

_UNCLEAR_CROSS = because("type", gettext_noop("must be true or false"), "bool")
_CROSSES = gettext_noop("In the column %(header)r, x was read as yes, and an empty cell as no.")


class BooleanReader(ColumnReader):
    """Beside empty cells a cross means yes, but beside a tick it means no."""

    topic = "crosses"

    def from_text(self, text: str) -> object:
        if text in _CROSS:
            return True if self._has_only_crosses() else _UNCLEAR_CROSS
        return _WORDS.get(text.lower(), text)

    def from_boolean(self, truth: bool) -> object:
        return truth

    def when_empty(self) -> object:
        return False if self._has_only_crosses() else MISSING

    def way_of(self, text: str) -> str | None:
        return "cross" if text in _CROSS else "yes" if _WORDS.get(text.lower()) else None

    def lasting_text(self, cell: object) -> str:
        is_marked = cell in ("", *_CROSS) and self._has_only_crosses()
        return super().lasting_text(cell != "" if is_marked else cell)

    def _has_only_crosses(self) -> bool:
        ways = self.around.evidence.ways_in("crosses", self.around.column)
        if ways.keys() != {"cross"}:
            return False
        self.note(_CROSSES)
        return True
