"""Reads a multipart request with Python's email package, and prints its parts as JSON.

The first argument is the Content-Type, and the body comes on standard input.
"""

import base64
import email
import email.policy
import json
import re
import sys
from urllib.parse import unquote

head = f"Content-Type: {sys.argv[1]}\r\n\r\n".encode()
message = email.message_from_bytes(head + sys.stdin.buffer.read(), policy=email.policy.HTTP)
parts = {part["Content-ID"]: part for part in message.iter_parts()}
root = parts.pop(message.get_param("start"))
envelope = root.get_payload(decode=True).decode(root.get_content_charset())


def content(part):
    return base64.b64encode(part.get_payload(decode=True)).decode()


def inline(include):
    return content(parts[f"<{unquote(include[1])}>"])


json.dump(
    {
        "defects": [repr(defect) for part in message.walk() for defect in (*part.defects, *part["Content-Type"].defects)],
        "type": message.get_param("type"),
        "rootType": root.get_content_type(),
        "envelope": re.sub(r'<xop:Include [^>]*href="cid:([^"]+)"/>', inline, envelope),
        "parts": [
            {"id": name, "type": part.get_content_type(), "filename": part.get_filename(), "base64": content(part)}
            for name, part in parts.items()
        ],
    },
    sys.stdout,
)
