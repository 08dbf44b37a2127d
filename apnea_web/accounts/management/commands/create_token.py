from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from apnea_web.accounts.models import User
from apnea_web.accounts.tokens import create_token
from apnea_web.errors import Refused


class Command(BaseCommand):
    help = "Prints a new API token for a user. It cannot be shown again."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        user = User.objects.filter(username=username).first()
        if user is None:
            raise CommandError(f"There is no user {username!r}.", returncode=2)
        try:
            self.stdout.write(create_token(actor=None, user=user, name="Command line"))
        except Refused as refusal:
            raise CommandError(str(refusal), returncode=2) from refusal
