from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from mindoff_validation import Rule
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.db import Lookup
from mindoff_validation.schema import All

from .models import Member, Team

SIGN_UP = {
    "email": "email|strip|lower|max:150",
    "password": "str|min:12",
    "again": "str|same:password",
    "born": "day|max:today-18y",
}


def unused(email: str) -> str:
    members = Member.objects.filter(email__iexact=email)
    users = User.objects.filter(username__iexact=email)
    kit.ensure_falsey(members.exists() or users.exists(), msg=_("is already in use"))
    return email


JOIN = SIGN_UP | {
    "email": All(Rule(SIGN_UP["email"]), unused),
    "team": Lookup(Team.objects.all(), "code"),
}
