"""Plays a server with zeep's WS-Security. Reads a SOAP envelope from standard input."""

import base64
import sys
from unittest import mock

import xmlsec
from lxml import etree
from zeep.wsse.signature import BinarySignature, Signature, verify_envelope
from zeep.wsse.username import UsernameToken

command, *arguments = sys.argv[1:]
envelope = etree.fromstring(sys.stdin.buffer.read())

if command == "verify":
    verify_envelope(envelope, arguments[0])
elif command == "digest":
    # zeep makes its own nonce and time, so it is handed those of the request.
    nonce = base64.b64decode(envelope.findtext(".//{*}Nonce"))
    created = envelope.findtext(".//{*}UsernameToken/{*}Created")
    with mock.patch("os.urandom", return_value=nonce), mock.patch("zeep.wsse.utils.get_timestamp", return_value=created):
        password, *_ = UsernameToken("", arguments[0], use_digest=True)._create_password_digest()
    print(password.text)
else:
    key, certificate, kind, algorithm = arguments
    signer = BinarySignature if kind == "binary" else Signature
    strong = {"signature_method": xmlsec.Transform.RSA_SHA256, "digest_method": xmlsec.Transform.SHA256}
    signer(key, certificate, **(strong if algorithm == "sha256" else {})).apply(envelope, {})
    sys.stdout.buffer.write(etree.tostring(envelope, encoding="utf-8"))
