"""The demo's accounts. They have no password: only this installation's own link opens them."""

from django.db.models import QuerySet
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.text import slugify

from comparisons.roster.models import Role
from participants.links import absolute_url
from participants.models import User
from participants.services import create_account

DOMAIN = "demo.invalid"  # Reserved, so that no mail can reach anybody.


def role_account(role: Role) -> User:
    return _account(role.value, f"Demo {role.value}", may_create=role == Role.PILOT)


def lab_account(acronym: str) -> User:
    return _account(f"lab-{slugify(acronym)}", f"Demo participant at {acronym}", may_create=False)


def _account(mailbox: str, name: str, *, may_create: bool) -> User:
    email = f"{mailbox}@{DOMAIN}"
    return User.objects.with_email(email) or create_account(
        email=email, name=name, password=None, may_create_comparisons=may_create
    )


def demo_accounts() -> QuerySet[User]:
    return User.objects.filter(email__endswith=f"@{DOMAIN}", is_active=True, is_owner=False)


def demo_link() -> str:
    return absolute_url("demo:enter", _token())


def is_demo_token(token: str) -> bool:
    return constant_time_compare(token, _token())


def _token() -> str:
    return salted_hmac("pilotlab.demo", "choose a role", algorithm="sha256").hexdigest()[:32]
