from typing import Any

from django.conf import settings
from django.db.backends.postgresql import base
from psycopg import OperationalError, pq

# A frozen process gives up its locks after this.
_IDLE_IN_TRANSACTION_S = 120


class DatabaseWrapper(base.DatabaseWrapper):
    """The client keeps the time: a server that is frozen enforces no limit of its own."""

    is_migrating = False

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        connection = super().get_new_connection(conn_params)
        wait = connection.wait

        def wait_a_while(*arguments: Any, **options: Any) -> Any:
            if not self.is_migrating:
                options["timeout"] = options.get("timeout") or settings.SERVICE_TIMEOUT_S
            try:
                return wait(*arguments, **options)
            except OperationalError:
                # The answer may still come, and would be taken for the next query's.
                if connection.pgconn.transaction_status == pq.TransactionStatus.ACTIVE:
                    connection.close()
                raise

        connection.wait = wait_a_while
        return connection

    def init_connection_state(self) -> None:
        super().init_connection_state()
        if not self.is_migrating:
            self.connection.execute(
                f"SET idle_in_transaction_session_timeout = '{_IDLE_IN_TRANSACTION_S}s';"
                f"SET lock_timeout = '{settings.SERVICE_TIMEOUT_S}s'"
            )

    def prepare_database(self) -> None:
        """``migrate`` calls this first. It may take as long as the tables need."""
        self.is_migrating = True
        with self.cursor() as cursor:
            cursor.execute("SET idle_in_transaction_session_timeout = 0; SET lock_timeout = 0")
