"""A Spyne service that publishes its own WSDL, and validates each request against its schema with libxml2."""
import sys
from wsgiref.simple_server import WSGIRequestHandler, make_server

from spyne import (Application, Array, Boolean, ByteArray, ComplexModel, Date, DateTime, Decimal, Fault, Integer64,
                   ServiceBase, Unicode, XmlAttribute, rpc)
from spyne.protocol.soap import Soap11, Soap12
from spyne.server.wsgi import WsgiApplication


class Login(ComplexModel):
    __namespace__ = "urn:example:access"
    user = Unicode(min_occurs=1)


class Party(ComplexModel):
    __namespace__ = "urn:example:parties"
    name = Unicode(min_occurs=1, nillable=False)


class Firm(Party):
    __namespace__ = "urn:example:parties"
    vat = Unicode(pattern="[A-Z]{2}[0-9]+")


class Invoice(ComplexModel):
    __namespace__ = "urn:example:billing"
    number = XmlAttribute(Integer64)
    payer = Party
    total = Decimal(min_occurs=1)
    state = Unicode(values=["open", "paid"])
    due = Date
    issued = DateTime
    urgent = Boolean
    notes = Array(Unicode)
    codes = Integer64(max_occurs="unbounded")
    scan = ByteArray


class Refused(Fault):
    __namespace__ = "urn:example:billing"


class Billing(ServiceBase):
    __in_header__ = Login
    __out_header__ = Login

    @rpc(Invoice, _returns=Invoice, _throws=Refused)
    def echo(ctx, invoice):
        """Gives the invoice back."""
        ctx.out_header = ctx.in_header
        if invoice.total < 0:
            raise Refused("Client.Refused", "The total is negative")
        return invoice


class Quiet(WSGIRequestHandler):
    def log_message(self, *args):
        pass


protocol = Soap12 if sys.argv[2] == "1.2" else Soap11
application = Application([Billing], "urn:example:billing", name="Billing",
                          in_protocol=protocol(validator="lxml"), out_protocol=protocol(polymorphic=True))
make_server("127.0.0.1", int(sys.argv[1]), WsgiApplication(application), handler_class=Quiet).serve_forever()
