"""pymodbus's and asyncua's servers, as processes for `tests.support.servers.Device`.

Each serves what state.json holds, and adds a line to requests.txt for each request that reaches it.
"""

import asyncio
import json
import sys
from pathlib import Path

USER, PASSWORD = "operator", "s3cret word"


def note(folder, line):
    with (folder / "requests.txt").open("a") as file:
        file.write(f"{line}\n")


def state(folder):
    return json.loads((folder / "state.json").read_text())


async def modbus(folder, port):
    """The state has words by address for `holding` and `input`, and `holes` that can't be read."""
    from pymodbus.constants import ExcCodes
    from pymodbus.server import ModbusTcpServer
    from pymodbus.simulator import DataType, SimData, SimDevice

    async def refresh(function, first, address, count, words, _):
        now = state(folder)
        if function in (3, 4):
            if any(address <= hole < address + count for hole in now.get("holes", [])):
                return ExcCodes.ILLEGAL_ADDRESS
            words[:] = [0] * len(words)
            for place, own in now.get("holding" if function == 3 else "input", {}).items():
                words[int(place) - first : int(place) - first + len(own)] = own
        return None

    def trace(sending, request):
        if not sending:
            note(folder, f"{request.function_code} {request.address} {request.count}")
        return request

    bits = [[SimData(0, values=[n == on for n in range(16)], datatype=DataType.BITS)] for on in (3, 5)]
    words = [[SimData(0, count=1000, datatype=DataType.REGISTERS)] for _ in range(2)]
    device = SimDevice(1, (*bits, *words), action=refresh)
    await ModbusTcpServer(device, address=("127.0.0.1", port), trace_pdu=trace).serve_forever()


async def opcua(folder, port, keys):
    """The state has a value and a status for each name. Every node may be written, and a user is required."""
    from asyncua import Server, ua
    from asyncua.crypto.permission_rules import User, UserRole
    from asyncua.server.uaprocessor import UaProcessor

    class Users:
        def get_user(self, _, username=None, password=None, certificate=None):
            return User(role=UserRole.Admin) if (username, password) == (USER, PASSWORD) else None

    process = UaProcessor._process_message

    async def noted(self, typeid, *rest):
        service = ua.ObjectIdNames[typeid.Identifier].partition("Request")[0]
        note(folder, f"{service} {self._connection.security_policy.Mode.name}")
        return await process(self, typeid, *rest)

    def present(node, _):
        value, status = state(folder)[node.Identifier]
        variant = ua.Variant(value, ua.VariantType.Float if isinstance(value, float) else None)
        reading = ua.DataValue(variant)
        object.__setattr__(reading, "StatusCode", ua.StatusCode(getattr(ua.StatusCodes, status)))
        return reading

    UaProcessor._process_message = noted
    server = Server(user_manager=Users())
    await server.init()
    server.set_endpoint(f"opc.tcp://127.0.0.1:{port}")
    kinds = ua.SecurityPolicyType
    server.set_security_policy([kinds.NoSecurity, kinds.Basic256Sha256_Sign, kinds.Basic256Sha256_SignAndEncrypt])
    await server.load_certificate(f"{keys}/server.pem")
    await server.load_private_key(f"{keys}/server-key.pem")
    space = await server.register_namespace("urn:test")
    boiler = await server.nodes.objects.add_object(space, "B1")
    for name in state(folder):
        node = await boiler.add_variable(ua.NodeId(name, space), f"{space}:{name}", 0.0)
        await node.set_writable()
        server.set_attribute_value_callback(node.nodeid, present)
    async with server:
        await asyncio.Event().wait()


if __name__ == "__main__":
    kind, folder, port, *rest = sys.argv[1:]
    asyncio.run({"modbus": modbus, "opcua": opcua}[kind](Path(folder), int(port), *rest))
