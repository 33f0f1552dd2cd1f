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
    sessions_ended = models.PositiveIntegerField(default=0)  # How often; see below.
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

    def get_session_auth_hash(self) -> str:
        """A session ends when this changes: with the password, or with the count."""
        by_password = super().get_session_auth_hash()
        return f"{by_password}.{self.sessions_ended}" if self.sessions_ended else by_password


class RecoveryCode(Record):
    """Only the hash is kept, and using the code deletes it."""

    user = models.ForeignKey(User, models.CASCADE, related_name="recovery_codes")
    sha256 = models.CharField(max_length=64)


class PilotInvitation(Record):
    """The owner's link that makes an account which may create comparisons."""

    email = models.EmailField(db_index=True)
    expires_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)  # Used, cancelled or replaced.

    class Meta:
        ordering = ["expires_at"]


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
