"""A Spyne service that answers an upload with the SHA-256 of its bytes. Usage: spyne_upload.py PORT"""
import hashlib
import sys
from wsgiref.simple_server import make_server

from spyne import Application, ByteArray, ServiceBase, Unicode, rpc
from spyne.protocol.soap import Soap11
from spyne.server.wsgi import WsgiApplication


class Uploads(ServiceBase):
    @rpc(ByteArray, _returns=Unicode)
    def Upload(ctx, Data):
        return hashlib.sha256(b"".join(Data)).hexdigest()


application = Application([Uploads], "urn:example:uploads", in_protocol=Soap11(), out_protocol=Soap11())
make_server("127.0.0.1", int(sys.argv[1]), WsgiApplication(application)).serve_forever()
