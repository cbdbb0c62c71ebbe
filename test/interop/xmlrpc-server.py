"""Python's own XML-RPC server, on the port and in the encoding given as arguments."""
import sys
from xmlrpc.client import Fault
from xmlrpc.server import SimpleXMLRPCServer


def echo(value):
    """Gives its parameter back."""
    return value


def fail(code, reason):
    raise Fault(code, reason)


server = SimpleXMLRPCServer(
    ("127.0.0.1", int(sys.argv[1])), encoding=sys.argv[2], logRequests=False, allow_none=True, use_builtin_types=True
)
server.register_introspection_functions()
server.register_multicall_functions()
server.register_function(echo)
server.register_function(fail)
server.register_function(lambda *values: [repr(value) for value in values], "describe")
server.register_function(lambda: [float("inf"), 1e300, 5e-324], "doubles")
server.serve_forever()
