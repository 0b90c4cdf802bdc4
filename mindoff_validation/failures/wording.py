"""Default messages: templates that are translated and filled in only when someone reads them."""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias, TypeGuard

from django.apps import apps
from django.conf import settings
from django.utils.functional import Promise

from ..internals.django import active_catalogue, loaded_translations

UserText: TypeAlias = str | Promise


def is_given(message: UserText | None) -> TypeGuard[UserText]:
    """`bool(message)` would translate lazy text, which fails before Django's apps are loaded."""
    return isinstance(message, Promise) or bool(message)


_templates: set[str] = set()


def gettext_noop(template: str) -> str:
    """Mark a template for `make messages`. Django's own marker needs settings."""
    _templates.add(template)
    return template


class Counted(str):
    """A template that has plural forms. As text, it is the English plural."""

    singular: str
    number: str  # The parameter that counts.

    def in_language(self, translation: Any, count: int) -> str:
        if translation is None:
            return self.singular if count == 1 else self
        # A project may have translated it as a message without plural forms.
        plain: str = translation.gettext(self)
        return translation.ngettext(self.singular, self, count) if plain == self else plain


def ngettext_noop(singular: str, plural: str, number: str) -> str:
    template = Counted(gettext_noop(plural))
    template.singular, template.number = singular, number
    return template


class Term(str):
    """A word or a list inside a message, which is translated with it. As text, it is English."""

    context = ""
    items: tuple[UserText, ...] = ()
    separator = ""

    def render(self, translation: Any) -> str:
        if self.items:
            separator: str = _rendered(self.separator, translation)
            return separator.join(str(_rendered(item, translation)) for item in self.items)
        key = f"{self.context}\x04{self}"  # How gettext stores a message with a context.
        text: str = translation.gettext(key) if translation else key
        return str(self) if text == key else text


def pgettext_noop(context: str, text: str) -> Term:
    term = Term(text)
    term.context = context
    return term


_COMMA = pgettext_noop("between the items of a list", ", ")


def joined(items: Iterable[UserText], separator: str = _COMMA) -> Term:
    items = tuple(items)
    term = Term(separator.join(map(str, items)))
    term.items, term.separator = items, separator
    return term


def _rendered(value: Any, translation: Any) -> Any:
    return value.render(translation) if type(value) is Term else value


class _Survey(NamedTuple):
    """Whether any language that Django had loaded, at one moment, translates a message of ours."""

    loaded: object = None
    default: object = None
    counts: tuple[int, int] = (0, 0)
    has_ours: bool = False


_survey = _Survey()


def active_translation() -> Any:
    """The gettext catalogue in force, or None if it would change nothing.

    Asking Django takes as long as wording five failures, so it is skipped where it cannot matter.
    """
    global _survey
    loaded, default = loaded_translations()
    is_current = loaded is _survey.loaded and default is _survey.default
    if not (is_current and _survey.counts == (len(loaded), len(_templates))):
        if not (apps.ready and settings.USE_I18N):
            return None
        active_catalogue()  # Loads the default language.
        loaded, default = loaded_translations()
        languages, templates = [*loaded.values()], [*_templates]
        has_ours = any(each.gettext(text) != text for each in languages for text in templates)
        _survey = _Survey(loaded, default, (len(languages), len(templates)), has_ours)
    return active_catalogue() if _survey.has_ours and settings.USE_I18N else None


class Message:
    """A template of ours and its parameters. A user's message is plain text, never one of these."""

    __slots__ = ("_last", "params", "template")

    def __init__(self, template: str, **params: Any) -> None:
        self.template = template
        self.params = params
        self._last: tuple[Any, str] = (self, "")

    def render(self, translation: Any) -> str:
        rendered_for, text = self._last
        if rendered_for is not translation:
            text, params = self.template, self.params
            if type(text) is Counted:
                text = text.in_language(translation, params[text.number])
            elif translation:
                text = translation.gettext(text)
            if params and translation:
                params = {name: _rendered(value, translation) for name, value in params.items()}
            if params:
                text %= params
            self._last = (translation, text)
        return text

    def __str__(self) -> str:
        return self.render(active_translation())

    def __repr__(self) -> str:
        return f"Message({self.template!r})"


Wording: TypeAlias = Message | UserText
