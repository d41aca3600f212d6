from typing import Any

from django import forms
from django.contrib.auth import forms as auth_forms
from django.contrib.auth.models import User
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

PASSWORD_ADVICE = _("At least 8 characters, not only digits, and not a common password.")
EMAIL_TAKEN = _("There is already an account with this address. Sign in, or reset its password.")


def _users_known_as(name: str) -> QuerySet[User]:
    return User.objects.filter(Q(username__iexact=name) | Q(email__iexact=name)).order_by("pk")


class _NewPassword(forms.Form):
    """Django's two password fields, with shorter advice, and with complaints about a weak one beside the first."""

    password_fields = ("new_password1", "new_password2")

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        first, again = (self.fields[name] for name in self.password_fields)
        first.help_text = PASSWORD_ADVICE
        again.label, again.help_text = _("The same password again"), ""

    def validate_password_for_user(self, user: User, password_field_name: str = "") -> None:
        super().validate_password_for_user(user, self.password_fields[0])  # type: ignore[misc]


class SignUpForm(_NewPassword, auth_forms.BaseUserCreationForm):
    """The address, in lower case, is also the user name."""

    password_fields = ("password1", "password2")
    email = forms.EmailField(
        label=_("E-mail address"),
        max_length=150,
        help_text=_("Used only to sign in and to reset your password."),
        widget=forms.EmailInput(attrs={"autocomplete": "email", "autofocus": True}),
    )

    class Meta:
        model = User
        fields = ["email"]

    def clean_email(self) -> str:
        email: str = self.cleaned_data["email"].lower()
        if _users_known_as(email).exists():
            raise forms.ValidationError(EMAIL_TAKEN)
        self.instance.username = email
        return email


class SignInForm(auth_forms.AuthenticationForm):
    """Also takes a user name, which is what an admin made on the command line has."""

    username = auth_forms.UsernameField(
        label=_("E-mail address"),
        widget=forms.TextInput(attrs={"autofocus": True, "inputmode": "email", "autocomplete": "username"}),
    )
    error_messages = {
        **auth_forms.AuthenticationForm.error_messages,
        "invalid_login": _("The address or the password is wrong."),
    }

    def clean_username(self) -> str:
        """One spelling for each account, so that changing the case does not escape a lockout."""
        name: str = self.cleaned_data["username"]
        known = list(_users_known_as(name).values_list("username", flat=True))
        return name if name in known else next(iter(known), name.lower())


class SetPasswordForm(_NewPassword, auth_forms.SetPasswordForm):
    pass


class PasswordChangeForm(_NewPassword, auth_forms.PasswordChangeForm):
    pass


class PasswordResetForm(auth_forms.PasswordResetForm):
    email = forms.EmailField(
        label=_("E-mail address"), max_length=254, widget=forms.EmailInput(attrs={"autocomplete": "email"})
    )


class DeleteForm(forms.Form):
    """An account confirms with its password; a browser with no account has none to give."""

    password = forms.CharField(
        label=_("Your password"), strip=False, widget=forms.PasswordInput(attrs={"autocomplete": "current-password"})
    )
    understood = forms.BooleanField(label=_("I understand that this cannot be undone"))

    def __init__(self, user: User | None, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.user = user
        if not user:
            del self.fields["password"]

    def clean_password(self) -> str:
        password: str = self.cleaned_data["password"]
        if not (self.user and self.user.check_password(password)):
            raise forms.ValidationError(_("The password is wrong."))
        return password

    def clean(self) -> None:
        admins = User.objects.filter(is_superuser=True, is_active=True)
        if self.user and self.user.is_superuser and not admins.exclude(pk=self.user.pk).exists():
            raise forms.ValidationError(_("You are this site's only admin. Make another account an admin first."))
