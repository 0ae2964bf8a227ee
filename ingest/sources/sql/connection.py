"""A database that can only be read, and that can't keep us waiting."""

import math
import re
import sqlite3
from typing import Any

import sqlalchemy as sa

from config.plant import Plant
from config.sources import SqlTable
from engine.errors import InputError
from engine.messages import msg
from engine.series import SECOND
from ingest.sources.protocol import SourceUnavailable
from ingest.sources.waiting import silent, unreachable, within

_DRIVERS = {"postgresql": "psycopg", "mysql": "pymysql", "mariadb": "pymysql", "mssql": "pyodbc"}
_EXTRAS = {"postgresql": "postgresql", "mysql": "mariadb", "mariadb": "mariadb", "mssql": "mssql"}
_READ_ONLY = {
    "postgresql": "SET SESSION CHARACTERISTICS AS TRANSACTION READ ONLY",
    "mysql": "SET SESSION TRANSACTION READ ONLY",
    "mariadb": "SET SESSION TRANSACTION READ ONLY",
}


class Connection:
    def __init__(self, plant: Plant, table: SqlTable, place: str) -> None:
        self._place, self._timeout, self._folder = place, table.timeout, plant.path.parent
        self._password = plant.secret(f"{place}.password_env", table.password_env)
        try:
            url = sa.make_url(re.sub(r"^postgres:", "postgresql:", table.url))
        except sa.exc.ArgumentError:
            raise InputError(f"{place}.url", msg("This is not a database's address")) from None
        self.address, self.kind = table.url.partition("?")[0], url.get_backend_name()
        if url.drivername in _DRIVERS:
            url = url.set(drivername=f"{self.kind}+{_DRIVERS[self.kind]}")
        self._url = url if self._password is None else url.set(password=self._password)
        self._engine: sa.Engine | None = None

    def _made(self) -> sa.Engine:
        seconds = math.ceil(self._timeout / SECOND)
        if self.kind == "sqlite":
            address = f"{(self._folder / str(self._url.database)).resolve().as_uri()}?mode=ro"
            # No pool: the plant may put a new file in its place.
            return sa.create_engine(
                "sqlite://", creator=lambda: sqlite3.connect(address, seconds, uri=True), poolclass=sa.NullPool
            )
        limits: dict[str, dict[str, Any]] = {
            "psycopg": {"connect_timeout": seconds, "keepalives_idle": 60},
            "pymysql": {"connect_timeout": seconds, "read_timeout": seconds + 1, "write_timeout": seconds},
            "pyodbc": {"timeout": seconds, "readonly": True},
        }
        try:
            arguments = limits.get(self._url.get_driver_name(), {})
            engine = sa.create_engine(self._url, connect_args=arguments, pool_pre_ping=True, hide_parameters=True)
        except (ImportError, sa.exc.NoSuchModuleError) as error:
            cure = msg("Install it: pip install {extra}", extra=f'"boilerhouse[{_EXTRAS.get(self.kind)}]"')
            cause = msg("The database's driver is missing: {error}", error=str(error))
            raise InputError(f"{self._place}.url", cause, cure if self.kind in _EXTRAS else "") from None
        sa.event.listen(engine, "connect", self._restrict)
        return engine

    def _restrict(self, connection: Any, _: object) -> None:
        """The server then refuses a write, even one hidden in a view, and gives up a query that we have given up."""
        cursor = connection.cursor()
        if self.kind in _READ_ONLY:
            cursor.execute(_READ_ONLY[self.kind])
        if self.kind == "postgresql":
            cursor.execute(f"SET statement_timeout = {self._timeout:d}")
        cursor.close()
        connection.commit()

    def select(self, query: sa.Select[Any]) -> tuple[list[str], list[Any]]:
        """The names of the columns, and the rows."""
        engine = self._engine = self._engine or self._made()

        def ask() -> tuple[list[str], list[Any]]:
            with engine.connect() as connection:
                result = connection.execute(query)
                return list(result.keys()), list(result)

        try:
            return within(self._timeout, ask)
        except TimeoutError:
            self.close()
            raise silent(self._place, self.address) from None
        except (sa.exc.SQLAlchemyError, UnicodeError) as error:
            raise self._explained(error) from None

    def _explained(self, error: Exception) -> SourceUnavailable:
        reason = str(getattr(error, "orig", None) or error).strip().partition("\n")[0]
        reason = reason.replace(self._password, "***") if self._password else reason
        cure = msg("Check that it is running, and the address, the password and the table in the plant file")
        return SourceUnavailable(self._place, unreachable(self._place, self.address, reason[:300]).cause, cure)

    def version(self) -> str:
        dialect = self._engine.dialect if self._engine else None
        name = "mariadb" if getattr(dialect, "is_mariadb", False) else self.kind
        return f"{name} {'.'.join(map(str, getattr(dialect, 'server_version_info', None) or ()))}".strip()

    def close(self) -> None:
        engine, self._engine = self._engine, None
        if engine:
            engine.dispose()
