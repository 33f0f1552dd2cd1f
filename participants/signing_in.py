"""Signing in: the password, then the two-factor code of those who have one."""

from typing import Any

from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.contrib.auth.forms import AuthenticationForm
from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from participants.models import User
from participants.rules import public
from participants.throttle import counted_guess
from participants.two_factor import CodeForm

_HALF_WAY = "awaits_code"
_SECONDS_FOR_CODE = 300


class SignInForm(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": "The e-mail address or the password is wrong.",
    }

    def clean(self) -> dict[str, Any]:
        assert self.request is not None
        with counted_guess(self.request, self.cleaned_data.get("username", "")):
            return super().clean()


class SignIn(auth_views.LoginView):
    template_name = "participants/sign_in.html"
    form_class = SignInForm

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        user = form.get_user()
        assert isinstance(user, User)
        if not user.two_factor_key:
            return super().form_valid(form)
        half_way = [str(user.id), user.get_session_auth_hash(), self.get_success_url()]
        self.request.session.cycle_key()
        self.request.session[_HALF_WAY] = signing.dumps(half_way, salt=_HALF_WAY)
        return redirect("participants:code")


sign_in = public(SignIn.as_view())
sign_out = public(auth_views.LogoutView.as_view())


@public
def enter_code(request: HttpRequest) -> HttpResponse:
    try:
        user_id, password_hash, target = signing.loads(
            request.session.get(_HALF_WAY, ""), salt=_HALF_WAY, max_age=_SECONDS_FOR_CODE
        )
    except signing.BadSignature:
        return redirect("participants:sign-in")
    user = User.objects.filter(id=user_id, is_active=True).exclude(two_factor_key="").first()
    if user is None or user.get_session_auth_hash() != password_hash:
        return redirect("participants:sign-in")
    form = CodeForm(request, user, user.two_factor_key)
    if not form.is_valid():
        return render(request, "participants/code.html", {"form": form})
    del request.session[_HALF_WAY]
    login(request, user)
    return redirect(target)
