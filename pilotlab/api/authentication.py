from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from participants.models import User
from participants.tokens import holder_of


class BearerToken(BaseAuthentication):
    """The only way in. Cookies count for nothing, so no other site can forge a request."""

    def authenticate(self, request: Request) -> tuple[User, None]:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            raise AuthenticationFailed(
                "Send the header “Authorization: Bearer TOKEN”. Make a token under Your account."
            )
        user = holder_of(secret.strip())
        if user is None:
            raise AuthenticationFailed("This token is not known here, or has been revoked.")
        return user, None

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"
