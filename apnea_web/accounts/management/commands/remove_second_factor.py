from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from apnea_web.accounts import second_factor
from apnea_web.accounts.models import User


class Command(BaseCommand):
    help = "Lets a user who has lost their phone and their recovery codes sign in by password."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        user = User.objects.filter(username=username).first()
        if user is None:
            raise CommandError(f"There is no user {username!r}.")
        second_factor.remove(actor=None, user=user)
        self.stdout.write(f"{username} has no second factor now.")
