from uuid import UUID, uuid4

from participants.models import User


def create_account(
    *,
    email: str,
    name: str,
    password: str | None,
    is_owner: bool = False,
    may_create_comparisons: bool = False,
    id: UUID | None = None,
) -> User:
    """A new account. With no password, only a link can sign it in."""
    user = User(
        id=id or uuid4(),
        email=email.strip().lower(),
        name=name.strip(),
        is_owner=is_owner,
        may_create_comparisons=may_create_comparisons or is_owner,
    )
    user.set_password(password)
    user.save(force_insert=True)
    return user
