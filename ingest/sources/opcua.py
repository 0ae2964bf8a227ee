"""One OPC UA server, polled. Only the Read and Browse services are ever called."""

import asyncio
import logging
import math
from collections.abc import Awaitable, Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import Any, TypeVar

import numpy as np
from asyncua import Client, ua
from asyncua.crypto import security_policies
from cryptography import x509

from config.channel import Channel
from config.feeds import key_of
from config.plant import Plant
from config.sources import OpcUaTable
from engine.errors import InputError
from engine.messages import Message, msg
from engine.series import MINUTE, SECOND, Millis, Series
from ingest.sources.plausible import signals_by_channel, value_line
from ingest.sources.protocol import Batch, CollectedSource, SourceUnavailable
from ingest.sources.waiting import lacks, silent, unreachable

T = TypeVar("T")

logging.getLogger("asyncua").setLevel(logging.CRITICAL)  # it would log each failed poll of an outage

_MODES = {"sign": ua.MessageSecurityMode.Sign, "sign_and_encrypt": ua.MessageSecurityMode.SignAndEncrypt}
_NO_SUCH_NODE = ("BadNodeIdUnknown", "BadNodeIdInvalid", "BadAttributeIdInvalid")
_NOT_LET_IN = ("BadUserAccessDenied", "BadIdentityToken", "BadSecurity", "BadCertificate")
_NODES_A_REQUEST = 100  # small controllers refuse many more
_MOST_LISTED = 5000


def _is_good(reading: ua.DataValue) -> bool:
    """The top two bits are the severity. Uncertain is not good."""
    return reading.StatusCode is None or not reading.StatusCode.value >> 30


def _status(reading: ua.DataValue) -> str:
    return str(reading.StatusCode.name) if reading.StatusCode else "Good"


def _number(reading: ua.DataValue) -> float:
    with suppress(TypeError, ValueError):
        if _is_good(reading) and reading.Value is not None and math.isfinite(value := float(reading.Value.Value)):
            return float(str(np.float32(value))) if reading.Value.VariantType == ua.VariantType.Float else value
    return math.nan


def _node_id(tag: str) -> ua.NodeId | None:
    try:
        return ua.NodeId.from_string(tag)
    except (ua.UaError, ValueError):
        return None


def _application_uri(certificate: Path) -> str | None:
    """A server refuses a client that calls itself otherwise than its certificate does."""
    content = certificate.read_bytes()
    loaded = (x509.load_pem_x509_certificate if b"-----BEGIN" in content else x509.load_der_x509_certificate)(content)
    with suppress(x509.ExtensionNotFound):
        names = loaded.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
        return next(iter(names.get_values_for_type(x509.UniformResourceIdentifier)), None)
    return None


class OpcUaSource(CollectedSource):
    polled = True

    def __init__(self, plant: Plant, table: OpcUaTable, name: str) -> None:
        self._plant, self._table, self._place, self.every = plant, table, key_of(name), table.every
        self._password = plant.secret(f"{self._place}.password_env", table.password_env)
        self._key_password = plant.secret(f"{self._place}.private_key_password_env", table.private_key_password_env)
        self._client: Client | None = None
        self._loop = asyncio.new_event_loop()  # it runs between polls too, to keep the session alive
        self._thread = Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()

    def __exit__(self, *_: object) -> None:
        asyncio.run_coroutine_threadsafe(self._drop(politely=True), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _drop(self, politely: bool) -> None:
        """A client that has lost its connection is never used again."""
        client, self._client = self._client, None
        if client:
            with suppress(Exception):
                if politely:
                    await asyncio.wait_for(client.disconnect(), 1)
            with suppress(Exception):
                client.disconnect_socket()
        left = asyncio.all_tasks() - {asyncio.current_task()}
        for task in left:
            task.cancel()
        if left:
            await asyncio.wait(left, timeout=1)

    async def _connected(self) -> Client:
        if self._client is None:
            table = self._table
            client = Client(table.url, table.timeout / SECOND, watchdog_intervall=max(table.timeout / SECOND, 10))
            client.name = client.description = "Boilerhouse"
            client.session_timeout = 2 * MINUTE  # a controller has few sessions, and keeps a lost one this long
            self._client = client
            if table.user and self._password:
                client.set_user(table.user)
                client.set_password(self._password)
            if table.certificate and table.private_key:
                await self._secure(client, table.certificate, table.private_key)
            await client.connect()
        return self._client

    async def _secure(self, client: Client, certificate: str, private_key: str) -> None:
        table, folder = self._table, self._plant.path.parent
        try:
            client.application_uri = _application_uri(folder / certificate) or client.application_uri
            await client.set_security(
                getattr(security_policies, f"SecurityPolicy{table.security_policy}"),
                str(folder / certificate),
                str(folder / private_key),
                self._key_password,
                str(folder / table.server_certificate) if table.server_certificate else None,
                _MODES[table.security_mode],
            )
        except (FileNotFoundError, IsADirectoryError, PermissionError, ValueError, TypeError) as error:
            cause = msg("A certificate or the key can't be used: {error}", error=str(error)[:200])
            raise InputError(self._place, cause, msg("Give files that end in .pem or .der")) from None

    def _ask(self, question: Callable[[Client], Awaitable[T]]) -> T:
        async def attempt() -> T:
            return await question(await self._connected())

        async def ask() -> T:
            was_open = self._client is not None
            try:
                return await asyncio.wait_for(attempt(), 6 * self._table.timeout / SECOND)  # connecting takes several
            except Exception as error:
                await self._drop(politely=isinstance(error, ua.UaStatusCodeError))
                if isinstance(error, InputError):
                    raise
                if isinstance(error, TimeoutError) or isinstance(error.__cause__, TimeoutError):
                    raise silent(self._place, self._table.url) from None
                if was_open:  # the server may have been restarted since the last poll
                    return await ask()
                raise self._explained(error) from None

        return asyncio.run_coroutine_threadsafe(ask(), self._loop).result()

    def _explained(self, error: Exception) -> SourceUnavailable:
        if isinstance(error, OSError):
            return unreachable(self._place, self._table.url, msg("no connection could be made"))
        failure = unreachable(self._place, self._table.url, (str(error) or type(error).__name__)[:200])
        if type(error).__name__.startswith(_NOT_LET_IN) or "No matching endpoints" in str(error):
            cure = msg("Check the user, the password and the security keys, and that the server trusts the certificate")
            return SourceUnavailable(failure.place, failure.cause, cure)
        return failure

    def _attributes(self, nodes: Sequence[ua.NodeId]) -> list[ua.DataValue]:
        """Not `read_values`, which drops the status."""

        async def read(client: Client) -> list[ua.DataValue]:
            found = []
            for first in range(0, len(nodes), _NODES_A_REQUEST):
                found += await client.read_attributes(map(client.get_node, nodes[first : first + _NODES_A_REQUEST]))
            return found

        return self._ask(read)

    def _present(self, channels: Sequence[Channel]) -> dict[Channel, ua.DataValue]:
        """Without the nodes that the server does not have."""
        nodes = {channel: node for channel in channels if (node := _node_id(channel.tag)) is not None}
        found = zip(nodes, self._attributes(list(nodes.values())), strict=True)
        return {channel: reading for channel, reading in found if _status(reading) not in _NO_SUCH_NODE}

    def collect(self, channels: Sequence[Channel], progress: dict[str, Any], now: Millis) -> Iterator[Batch]:
        """At our own time: a server stamps a steady value with when it last changed, and its clock may be wrong."""
        found, times = self._present(channels), np.array([now], np.int64)
        fault = lacks(self._place, [channel for channel in channels if channel not in found])
        yield Batch({channel: Series(times, np.array([_number(one)])) for channel, one in found.items()}, fault=fault)

    def describe(self) -> str:
        (product,) = self._attributes([ua.NodeId(ua.ObjectIds.Server_ServerStatus_BuildInfo_ProductName)])
        table, name = self._table, product.Value.Value if product.Value else None
        security = {"sign": "signed", "sign_and_encrypt": "signed and encrypted"}[table.security_mode]
        if not table.certificate:
            security = "neither signed nor encrypted"
        elif not table.server_certificate:
            security += ", but any server is believed, since server_certificate is not given"
        return f"OPC UA at {table.url} ({name or 'unnamed'}), {security}"

    def problems(self, channels: Sequence[Channel]) -> dict[Channel, Message]:
        found = self._present(channels)
        missing = msg('The server has no such variable. A node is written like "ns=2;s=B1.O2"; --nodes lists them')
        wordy = (channel for channel, one in found.items() if _is_good(one) and math.isnan(_number(one)))
        return {c: missing for c in channels if c not in found} | dict.fromkeys(wordy, msg("Its value is not a number"))

    def remarks(self, channels: Sequence[Channel]) -> list[str]:
        signals = signals_by_channel(self._plant)
        return [
            value_line(c, signals.get(c), _number(one) if _is_good(one) else None, f"a bad reading: {_status(one)}")
            for c, one in self._present(channels).items()
        ]

    def contents(self) -> Iterator[str]:
        """The variables under Objects, without the standard's own."""
        waiting, seen = [(ua.NodeId(ua.ObjectIds.ObjectsFolder), "")], set()
        while waiting:
            parent, path = waiting.pop()
            children = [one for one in self._children(parent) if one.NodeId.NamespaceIndex and one.NodeId not in seen]
            seen |= {one.NodeId for one in children}
            variables = [one for one in children if one.NodeClass == ua.NodeClass.Variable]
            for one, reading in zip(variables, self._attributes([one.NodeId for one in variables]), strict=True):
                value = f"{reading.Value.Value!s:.40}" if _is_good(reading) and reading.Value else _status(reading)
                yield f"{one.NodeId.to_string()}  {path}{one.BrowseName.Name} = {value}"
            waiting += [(one.NodeId, f"{path}{one.BrowseName.Name}/") for one in reversed(children)]
            if len(seen) > _MOST_LISTED:
                yield f"There are more than these {len(seen)}."
                return

    def _children(self, parent: ua.NodeId) -> list[ua.ReferenceDescription]:
        return self._ask(lambda client: client.get_node(parent).get_children_descriptions())
