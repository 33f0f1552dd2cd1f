from typing import Any

from django import forms
from django.contrib.auth import password_validation
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm

from participants.models import User
from participants.throttle import forget_guesses


def _new_password(label: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": "new-password"})
    return forms.CharField(label=label, help_text=help_text, strip=False, widget=widget)


class NewPasswordForm(SetPasswordForm):
    new_password1 = _new_password("New password", "At least 10 characters.")
    new_password2 = _new_password("New password again")

    def save(self, commit: bool = True) -> Any:
        forget_guesses(self.user.email)  # So a stranger's guesses cannot keep the owner out.
        self.user.api_tokens.all().delete()  # Whoever had the old password could have made one.
        return super().save(commit)


class ChangePasswordForm(NewPasswordForm, PasswordChangeForm):
    pass


class NewAccountForm(forms.Form):
    """Pass `email` where an invitation has fixed the address."""

    name = forms.CharField(label="Your name", max_length=200)
    email = forms.EmailField(label="E-mail address", max_length=254)
    password = _new_password("Password", "At least 10 characters.")
    password_again = _new_password("Password again")

    def __init__(self, *args: Any, email: str | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if email:
            self.initial = {**self.initial, "email": email}
            self.fields["email"].disabled = True

    def clean_email(self) -> str:
        email: str = self.cleaned_data["email"].lower()
        if User.objects.filter(email=email).exists():
            raise forms.ValidationError("This address already has an account.")
        return email

    def clean_password(self) -> str:
        password: str = self.cleaned_data["password"]
        password_validation.validate_password(password)
        return password

    def clean_password_again(self) -> str:
        again: str = self.cleaned_data["password_again"]
        if again != self.cleaned_data.get("password", again):
            raise forms.ValidationError("The two passwords differ.")
        return again

    def account(self) -> dict[str, Any]:
        """Arguments for `create_account`."""
        return {name: self.cleaned_data[name] for name in ("email", "name", "password")}


class NameForm(forms.ModelForm[User]):
    class Meta:
        model = User
        fields = ["name"]
        labels = {"name": "Your name"}


class PilotForm(forms.Form):
    email = forms.EmailField(label="E-mail address", max_length=254)
