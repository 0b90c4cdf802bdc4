"""Default messages: templates that are translated and filled in only when someone reads them."""

from typing import Any, TypeAlias

from django.apps import apps
from django.conf import settings
from django.utils.functional import Promise
from django.utils.translation import trans_real

UserText: TypeAlias = str | Promise


def gettext_noop(template: str) -> str:
    """Mark a template for `makemessages`. Django's own marker needs settings."""
    return template


def active_translation() -> Any:
    """The gettext catalogue in force. Look it up once for a list of messages: it is slow."""
    if apps.ready and settings.USE_I18N:
        return trans_real.catalog()
    return None


class Message:
    """A template of ours and its parameters. A user's message is plain text, never one of these."""

    __slots__ = ("_last", "params", "template")

    def __init__(self, template: str, **params: object) -> None:
        self.template = template
        self.params = params
        self._last: tuple[Any, str] = (self, "")

    def render(self, translation: Any) -> str:
        rendered_for, text = self._last
        if rendered_for is not translation:
            text = translation.gettext(self.template) if translation else self.template
            if self.params:
                text %= self.params
            self._last = (translation, text)
        return text

    def __str__(self) -> str:
        return self.render(active_translation())

    def __repr__(self) -> str:
        return f"Message({self.template!r})"


Wording: TypeAlias = Message | UserText
