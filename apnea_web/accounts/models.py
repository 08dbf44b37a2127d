from typing import Any, ClassVar
from zoneinfo import ZoneInfo

from django.conf import settings
from django.contrib.auth.models import AbstractUser
from django.contrib.auth.models import UserManager as DjangoUserManager
from django.db import models


class Role(models.TextChoices):
    TECHNICIAN = "technician"
    PHYSICIAN = "physician"
    ADMINISTRATOR = "administrator"


class UserManager(DjangoUserManager["User"]):
    def create_superuser(self, *args: Any, **fields: Any) -> "User":
        """Makes ``createsuperuser`` give an administrator."""
        fields.setdefault("role", Role.ADMINISTRATOR)
        return super().create_superuser(*args, **fields)


class User(AbstractUser):
    role = models.CharField(max_length=20, choices=Role, default=Role.TECHNICIAN)
    #: Such as "MD, sleep medicine". Printed after the name on the reports that they sign.
    credentials = models.CharField(max_length=120, blank=True)
    #: Raising it ends all of the user's sessions.
    session_epoch = models.PositiveIntegerField(default=0, editable=False)

    objects: ClassVar[UserManager] = UserManager()

    def get_session_auth_hash(self) -> str:
        digest = super().get_session_auth_hash()
        return f"{digest}-{self.session_epoch}" if self.session_epoch else digest

    @property
    def has_second_factor(self) -> bool:
        return hasattr(self, "second_factor")

    @property
    def display_name(self) -> str:
        return self.get_full_name() or self.username


class Logo(models.Model):
    """A logo that the clinic has had. A new one adds a row, so that no backup misses its file."""

    storage_name = models.CharField(max_length=255)
    sha256 = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"Logo {self.pk}"


class Clinic(models.Model):
    """The one clinic that an installation serves."""

    class Paper(models.TextChoices):
        A4 = "a4", "A4"
        LETTER = "us-letter", "Letter"

    name = models.CharField(max_length=120, blank=True)
    address = models.TextField(blank=True)
    logo = models.ForeignKey(Logo, models.PROTECT, null=True, editable=False, related_name="+")
    paper = models.CharField("paper size", max_length=20, choices=Paper, default=Paper.A4)
    #: The URI that says, in FHIR, whose record numbers these are.
    identifier_system = models.CharField(max_length=255, blank=True)
    #: For interpretations, one a line; see ``phrase_list``.
    phrases = models.TextField(blank=True)
    #: A name such as Europe/Dublin; see ``zone``.
    time_zone = models.CharField(max_length=64, blank=True)
    requires_second_factor = models.BooleanField(default=False)
    #: From ``analysis.scoring.refit_calibration``, for new analyses. None is the shipped one.
    calibration = models.JSONField(null=True, blank=True)

    def __str__(self) -> str:
        return "Clinic settings"

    @classmethod
    def current(cls) -> "Clinic":
        return cls.objects.first() or cls(pk=1)

    @property
    def zone(self) -> ZoneInfo:
        """The clinic's time zone, which is the server's until one is chosen."""
        return ZoneInfo(self.time_zone or settings.TIME_ZONE)

    @property
    def phrase_list(self) -> list[str]:
        lines = (line.strip() for line in self.phrases.splitlines())
        return list(dict.fromkeys(filter(None, lines)))


class Token(models.Model):
    """Lets a program use the API as its user. Only a hash of the secret is kept."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=80)
    sha256 = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Token {self.pk}"


class SecondFactor(models.Model):
    """A user's authenticator app."""

    user = models.OneToOneField(User, models.CASCADE, related_name="second_factor")
    secret = models.CharField(max_length=64)
    #: The time step of the last code that was taken, so that none is taken twice.
    last_step = models.BigIntegerField()
    #: The SHA-256 of each unused recovery code.
    recovery_digests = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"Second factor {self.pk}"
