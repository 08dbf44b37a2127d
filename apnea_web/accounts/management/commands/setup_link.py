from typing import Any

from django.core.management import BaseCommand, CommandError

from apnea_web.accounts.first_run import setup_path


class Command(BaseCommand):
    help = "Prints the path of the one-time link that creates the first administrator."

    def handle(self, *args: Any, **options: Any) -> None:
        path = setup_path()
        if path is None:
            raise CommandError(
                "There is an administrator already. For a forgotten password, use changepassword.",
                returncode=2,
            )
        self.stdout.write(path)
