from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.conf import settings
from django.contrib.auth import forms as auth_forms
from django.contrib.auth.password_validation import validate_password

from apnea_web.accounts.logo import LARGEST_MB, redrawn_logo
from apnea_web.accounts.models import Clinic, Role, User
from apnea_web.errors import Refused

_MOST_ADDRESS_LINES = 4
_ROLE_HELP = (
    "Everyone uploads and edits. Physicians also sign reports. Administrators also manage users, "
    "tokens and settings."
)


class SignInForm(auth_forms.AuthenticationForm):
    error_messages = auth_forms.AuthenticationForm.error_messages | {
        "invalid_login": "The username or the password is wrong. Both are case-sensitive."
    }


class NewPasswordForm(forms.Form):
    """A password, typed twice, for ``user``."""

    password = forms.CharField(
        label="New password",
        strip=False,
        help_text="At least 10 characters. A few unrelated words make a good one.",
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
    repeated = forms.CharField(
        label="Confirm password",
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )

    def __init__(self, *args: Any, user: User | None = None, **options: Any) -> None:
        super().__init__(*args, **options)
        self.user = user

    def clean(self) -> None:
        password = self.cleaned_data.get("password")
        if password is None:
            return
        if self.cleaned_data.pop("repeated", password) != password:
            self.add_error("repeated", "The two passwords differ. Type them again.")
        try:
            validate_password(password, self.user or User(username=self.data.get("username", "")))
        except forms.ValidationError as error:
            self.add_error("password", error)


class CurrentPasswordForm(forms.Form):
    current = forms.CharField(
        label="Current password",
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )


class OwnPasswordForm(NewPasswordForm, CurrentPasswordForm):
    field_order = ["current"]


class CodeForm(forms.Form):
    code = forms.CharField(
        help_text="The six digits from your authenticator app, or a recovery code.",
        max_length=40,
        widget=forms.TextInput({"autocomplete": "one-time-code", "autocapitalize": "none"}),
    )


class SecondFactorForm(CodeForm, CurrentPasswordForm):
    field_order = ["current"]


class SetUpForm(NewPasswordForm):
    username = auth_forms.UsernameField(max_length=150, validators=[User.username_validator])
    field_order = ["username"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["password"].label = "Password"

    def clean_username(self) -> str:
        username: str = self.cleaned_data["username"]
        if User.objects.filter(username__iexact=username).exists():
            raise forms.ValidationError("A user with that username already exists.")
        return username


class _PersonForm(forms.Form):
    first_name = forms.CharField(label="Given name", max_length=150, required=False)
    last_name = forms.CharField(
        label="Family name",
        max_length=150,
        required=False,
        help_text="A physician's name is printed on the reports that they sign.",
    )
    credentials = forms.CharField(
        max_length=120,
        required=False,
        help_text="Printed after a physician's name, such as “MD, sleep medicine, licence 12345”.",
    )
    role = forms.ChoiceField(choices=Role.choices, help_text=_ROLE_HELP)


class NewUserForm(SetUpForm, _PersonForm):
    field_order = ["username", "first_name", "last_name", "credentials", "role"]


class UserForm(_PersonForm):
    is_active = forms.BooleanField(
        label="Active",
        required=False,
        help_text="Deactivating ends their sessions and revokes their tokens for good. Their "
        "past work is kept.",
    )


class TokenForm(forms.Form):
    name = forms.CharField(max_length=80, help_text="Which program will use it.")
    user = forms.ModelChoiceField(
        User.objects.filter(is_active=True).order_by("username"),
        empty_label=None,
        help_text="The program acts as this user, with their role.",
    )


def _time_zones() -> list[tuple[str, str]]:
    names = sorted(available_timezones() - {"localtime", "Factory"})
    own = ("", f"The server's: {settings.TIME_ZONE}")
    return [own, *((name, name.replace("_", " ")) for name in names)]


class ClinicForm(forms.ModelForm):
    address = forms.CharField(
        max_length=240,
        required=False,
        help_text=f"Printed under the name, in up to {_MOST_ADDRESS_LINES} lines. Add a telephone "
        "number for the referring doctor.",
        widget=forms.Textarea({"rows": 3}),
    )
    new_logo = forms.FileField(
        label="Logo",
        required=False,
        help_text=f"A PNG or JPEG of up to {LARGEST_MB} MB, printed at the head of each report.",
        widget=forms.FileInput({"accept": "image/png,image/jpeg"}),
    )
    remove_logo = forms.BooleanField(label="Remove the logo", required=False)
    time_zone = forms.ChoiceField(
        choices=_time_zones,
        required=False,
        help_text="For the times of uploads and signatures, and for a recording whose clock is "
        "in UTC. Any other recording keeps its device's clock.",
    )
    identifier_system = forms.RegexField(
        r"\A(https?://[^\s/]+\S*|urn:oid:[0-2](\.(0|[1-9][0-9]*))+|urn:(?!oid:)[a-z0-9-]+:\S+)\Z",
        label="System of the record numbers",
        max_length=255,
        required=False,
        strip=True,
        help_text="In the FHIR export, tells your hospital's software whose record numbers these "
        "are. Its administrator knows the value.",
        error_messages={
            "invalid": "Give a URI, such as https://clinic.example/mrn or urn:oid:2.999.1."
        },
    )
    phrases = forms.CharField(
        label="Phrases for interpretations",
        max_length=20_000,
        required=False,
        help_text="One a line. A physician adds one to an interpretation with a click.",
        widget=forms.Textarea({"rows": 6}),
    )

    class Meta:
        model = Clinic
        fields = [
            "name",
            "address",
            "paper",
            "time_zone",
            "identifier_system",
            "phrases",
            "requires_second_factor",
        ]
        labels = {"name": "Clinic name", "requires_second_factor": "Require a second factor"}
        help_texts = {
            "name": "Printed on each report. Signed reports stay as they are.",
            "requires_second_factor": "Everyone, you too, must set up an authenticator app before "
            "they see another page. API tokens are not affected.",
        }

    def clean_address(self) -> str:
        lines = [line.strip() for line in self.cleaned_data["address"].splitlines() if line.strip()]
        if len(lines) > _MOST_ADDRESS_LINES:
            raise forms.ValidationError(f"A report has room for {_MOST_ADDRESS_LINES} lines.")
        return "\n".join(lines)

    def clean_new_logo(self) -> bytes | None:
        upload = self.cleaned_data["new_logo"]
        try:
            return redrawn_logo(upload) if upload else None
        except Refused as refusal:
            raise forms.ValidationError(str(refusal)) from refusal
