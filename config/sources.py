"""`[source]` and `[sources.NAME]` as they are written. No kind has a default host."""

from pathlib import PurePath
from typing import Annotated, Any, Literal
from urllib.parse import parse_qsl, urlsplit
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, Field, PlainValidator, model_validator

from config.fields import Duration, Table, Text, TimeText, Variable, lasting
from config.mistakes import Mistake, check_known, suggestion
from engine.messages import Message, msg
from engine.series import HOUR, MINUTE, SECOND

CLOCKS_SET_SINCE = 315_532_800_000  # 1980; an earlier time is from a clock that was never set
_SECRET_WORDS = ("password", "passwd", "pwd")


def read_zone(name: object) -> ZoneInfo:
    try:
        return ZoneInfo(str(name))
    except (KeyError, ValueError, OSError):
        cure = suggestion(str(name), available_timezones())
        raise Mistake(
            msg('"{name}" is not a known time zone', name=f"{name!s:.60}"),
            cure
            if len(str(cure)) < 100
            else msg('Use a name such as "Europe/Moscow", or "Etc/GMT-3" for a fixed UTC+3'),
        ) from None


def _address(example: str, cure: Message, *schemes: str) -> AfterValidator:
    def check(url: str) -> str:
        try:
            parts = urlsplit(url)
            sound = parts.scheme in schemes and bool(parts.hostname) and parts.port != 0
        except ValueError:
            sound = False
        # The address is never quoted back: it may hold a password.
        if not sound:
            raise Mistake(msg("this is not a server's address"), msg('Write it like "{example}"', example=example))
        if parts.username or parts.password or parts.query:
            raise Mistake(msg("secrets do not belong in the plant file"), cure)
        return url.rstrip("/")

    return AfterValidator(check)


def _database_url(url: str) -> str:
    unsound = Mistake(
        msg("this is not a database's address, with its host"),
        msg('Write it like "postgresql://reader@127.0.0.1/scada" or "sqlite:///scada.db"'),
    )
    try:
        parts = urlsplit(url)
        in_file = parts.scheme.partition("+")[0] == "sqlite"
        named = parts.path not in ("", "/", "/:memory:") and not parts.netloc if in_file else bool(parts.hostname)
        in_query = any(
            word in f"{key} {value}".lower() for key, value in parse_qsl(parts.query) for word in _SECRET_WORDS
        )
        if parts.password is not None or in_query:
            raise Mistake(
                msg("secrets do not belong in the plant file"), msg("Take the password out, and use password_env")
            )
        if not (parts.scheme and named and parts.port != 0):
            raise unsound
    except Mistake:
        raise
    except ValueError:
        raise unsound from None
    return url


def _host(host: str) -> str:
    if set(host) & set("/@ ") or host.count(":") == 1 or not host.isprintable():
        raise Mistake(
            msg("this is not a host's name or address"), msg("Give the name or address alone, and the port in port")
        )
    return host


def _pattern(pattern: str) -> str:
    parts = PurePath(pattern).parts
    if not parts or PurePath(pattern).anchor or ".." in parts or any("**" in one != "**" for one in parts):
        raise Mistake(
            msg("this is not a pattern of files inside the folder"), msg('Write it like "*.csv" or "**/*.xlsx"')
        )
    return pattern


def _together(table: Table, first: str, second: str) -> None:
    if bool(getattr(table, first)) != bool(getattr(table, second)):
        raise Mistake(msg("{first} and {second} go together", first=first, second=second), msg("Give both or neither"))


Every = Annotated[
    Duration,
    lasting(msg('Use a time from "{least}" to "{most}"', least="0.1 s", most="1 h"), least=SECOND // 10, most=HOUR),
]
Timeout = Annotated[
    Duration,
    lasting(
        msg('Use a time from "{least}" to "{most}"', least="0.1 s", most="10 min"), least=SECOND // 10, most=10 * MINUTE
    ),
]
Proxy = Annotated[str, _address("http://192.0.2.1:3128", msg("Use proxy_user and proxy_password_env"), "http", "https")]


class SourceTable(Table):
    """InfluxDB."""

    url: Annotated[
        str, _address("http://127.0.0.1:8086", msg("Use token_env, or user and password_env"), "http", "https")
    ]
    database: Text
    measurement: Text
    token_env: Variable | None = None
    user: Text | None = None
    password_env: Variable | None = None
    results_measurement: Text | None = None
    since: TimeText | None = None
    retention_policy: Text | None = None
    timeout: Duration = 20 * SECOND
    ca_file: Text | None = None
    proxy: Proxy | None = None
    proxy_user: Text | None = None
    proxy_password_env: Variable | None = None
    heed_quality: bool = True
    append_only: bool | None = None

    @model_validator(mode="after")
    def _consistent(self) -> "SourceTable":
        if self.token_env and (self.user or self.password_env):
            raise Mistake(msg("it has both a token and a user"), msg("Keep token_env, or user and password_env"))
        _together(self, "user", "password_env")
        _together(self, "proxy_user", "proxy_password_env")
        if self.proxy_user and not self.proxy:
            raise Mistake(msg("there is no proxy to sign in to"), msg("Add proxy"), "proxy_user")
        if self.results_measurement == self.measurement:
            raise Mistake(
                msg("results would be mixed into the readings"), msg("Choose another name"), "results_measurement"
            )
        if not self.timeout:
            raise Mistake(msg("it is zero"), msg('Use a time such as "20 s"'), "timeout")
        return self


class ModbusTable(Table):
    host: Annotated[Text, AfterValidator(_host)]
    port: Annotated[int, Field(ge=1, le=65535)] = 502
    unit_id: Annotated[int, Field(ge=0, le=255)] = 1
    every: Every = 10 * SECOND
    word_order: Literal["big", "little"] = "big"
    timeout: Timeout = 3 * SECOND


class OpcUaTable(Table):
    url: Annotated[str, _address("opc.tcp://127.0.0.1:4840", msg("Use user and password_env"), "opc.tcp")]
    every: Every = 10 * SECOND
    timeout: Timeout = 5 * SECOND
    user: Text | None = None
    password_env: Variable | None = None
    certificate: Text | None = None
    private_key: Text | None = None
    private_key_password_env: Variable | None = None
    server_certificate: Text | None = None
    security_mode: Literal["sign", "sign_and_encrypt"] = "sign_and_encrypt"
    security_policy: Literal["Basic256Sha256", "Aes128Sha256RsaOaep", "Aes256Sha256RsaPss"] = "Basic256Sha256"

    @model_validator(mode="after")
    def _consistent(self) -> "OpcUaTable":
        _together(self, "user", "password_env")
        _together(self, "certificate", "private_key")
        for key in ("security_mode", "security_policy", "server_certificate", "private_key_password_env"):
            if key in self.model_fields_set and not self.certificate:
                raise Mistake(
                    msg("a secure connection needs our own certificate"), msg("Add certificate and private_key"), key
                )
        return self


class SqlTable(Table):
    url: Annotated[str, AfterValidator(_database_url)]
    password_env: Variable | None = None
    table: Text
    time_column: Text
    tag_column: Text | None = None
    value_column: Text | None = None
    quality_column: Text | None = None
    timezone: Annotated[ZoneInfo, PlainValidator(read_zone)] | None = None  # of times that have none
    since: TimeText | None = None
    every: Every = 30 * SECOND
    timeout: Timeout = 20 * SECOND

    @model_validator(mode="after")
    def _consistent(self) -> "SqlTable":
        _together(self, "tag_column", "value_column")
        return self


class FolderTable(Table):
    path: Text
    pattern: Annotated[Text, AfterValidator(_pattern)] = "*"
    every: Every = 10 * SECOND
    settle: Timeout = 5 * SECOND  # how long a file must stay unchanged to count as written


TABLES: dict[str, type[Table]] = {
    "influxdb": SourceTable,
    "modbus": ModbusTable,
    "opcua": OpcUaTable,
    "sql": SqlTable,
    "folder": FolderTable,
}


def read_table(given: dict[str, Any]) -> tuple[str, Table]:
    """A `[sources.NAME]` table's kind, and its other keys."""
    if "kind" not in given:
        raise Mistake(msg("this key is required"), msg("Choose from: {choices}", choices=", ".join(TABLES)), "kind")
    kind = str(given["kind"])
    check_known(kind, TABLES, msg('"{kind}" is not a kind of source', kind=f"{kind:.40}"), "kind")
    return kind, TABLES[kind].model_validate({key: value for key, value in given.items() if key != "kind"})
