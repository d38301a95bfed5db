from typing import Any

from django import forms
from django.contrib.auth.forms import UserCreationForm

from portal.accounts.models import User
from portal.accounts.tokens import DEFAULT_DAYS, MAX_DAYS
from portal.mail.models import Topic


class NewAccountForm(UserCreationForm):
    class Meta:
        model = User
        fields = ["first_name", "last_name", "email", "username"]
        help_texts = {"username": "Letters, digits and . - _ only. You can sign in with this or your email address."}

    def __init__(self, *args: Any, email: str = "", **kwargs: Any) -> None:
        super().__init__(*args, initial={"email": email}, **kwargs)
        self.fields["email"].required = True
        self.fields["email"].disabled = bool(email)
        self.fields["username"].widget.attrs.pop("autofocus", None)
        self.fields["password1"].help_text = "At least 12 characters. A few unrelated words work well."
        self.fields["password2"].label = "Password again"
        self.fields["password2"].help_text = ""

    def clean_email(self) -> str:
        return self.cleaned_data["email"].lower()

    def clean_username(self) -> str:
        # One field takes either at sign-in, so a username must never be someone else's address.
        if "@" in self.cleaned_data["username"]:
            raise forms.ValidationError("A username cannot hold an @.")
        return super().clean_username()


class PreferencesForm(forms.ModelForm):
    topics = forms.MultipleChoiceField(
        label="Email me when", choices=Topic.choices, required=False, widget=forms.CheckboxSelectMultiple
    )

    class Meta:
        model = User
        fields = ["first_name", "last_name"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["topics"] = [topic for topic in Topic.values if topic not in self.instance.muted_topics]

    def save(self, commit: bool = True) -> User:
        self.instance.muted_topics = [topic for topic in Topic.values if topic not in self.cleaned_data["topics"]]
        return super().save(commit)


class TokenForm(forms.Form):
    name = forms.CharField(label="What it is for", max_length=80, help_text="Such as “Nightly upload script”.")
    days = forms.IntegerField(label="Days until it expires", min_value=1, max_value=MAX_DAYS, initial=DEFAULT_DAYS)
