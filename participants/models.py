import uuid
from typing import ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.utils import timezone


class Record(models.Model):
    """Every stored thing has a random id, so that a URL tells neither order nor number."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)

    class Meta:
        abstract = True


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email=(username or "").strip().lower())

    def with_email(self, email: str) -> "User | None":
        return self.filter(email=email.strip().lower(), is_active=True).first()


class User(Record, AbstractBaseUser):
    """A person. What they may do inside a comparison comes from their roles there alone."""

    email = models.EmailField("e-mail address", unique=True)  # Stored in lower case.
    name = models.CharField(max_length=200)
    is_active = models.BooleanField(default=True)
    is_owner = models.BooleanField(default=False)
    may_create_comparisons = models.BooleanField(default=False)
    two_factor_key = models.CharField(max_length=64, blank=True)
    two_factor_step = models.BigIntegerField(default=0)  # Of the last code used; each works once.
    joined_at = models.DateTimeField(default=timezone.now)

    USERNAME_FIELD = EMAIL_FIELD = "email"
    REQUIRED_FIELDS = ["name"]
    objects: ClassVar[UserManager] = UserManager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["is_owner"], condition=models.Q(is_owner=True), name="one_owner"
            )
        ]

    def __str__(self) -> str:
        return self.name


class FailedSignIn(Record):
    """A recent wrong guess, by the hashes of the account and of where it came from."""

    account = models.CharField(max_length=64, db_index=True)
    address = models.CharField(max_length=64, db_index=True)
    at = models.DateTimeField(default=timezone.now, db_index=True)


class ApiToken(Record):
    """Lets a script act as its user. Only the hash is kept, and revoking deletes it."""

    user = models.ForeignKey(User, models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=100)
    sha256 = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["created_at"]


class Laboratory(Record):
    """A laboratory as one pilot named it.

    There is no shared directory: it would tell who takes part elsewhere, and a
    change of name would reach into other pilots' records.
    """

    acronym = models.CharField(max_length=40)
    name = models.CharField(max_length=200, blank=True)
    country = models.CharField("country or economy", max_length=80, blank=True)

    def __str__(self) -> str:
        return self.acronym
