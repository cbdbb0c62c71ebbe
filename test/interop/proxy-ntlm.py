"""A helper for Squid that checks an NTLMv2 answer, as MS-NLMP 3.3.2 has it, against the password plum-tree."""
import base64, hmac, os, struct, sys

PASSWORD_MD4 = bytes.fromhex("2ebab88ba1cf0f21902706b7d64b7133")


def field(message, at):
    length, _, offset = struct.unpack_from("<HHI", message, at)
    return message[offset : offset + length]


for line in sys.stdin:
    if line.startswith("YR"):
        nonce = os.urandom(8)
        challenge = b"NTLMSSP\0" + struct.pack("<I8xI", 2, 0x88201) + nonce + bytes(16)
        print("TT", base64.b64encode(challenge).decode(), flush=True)
        continue
    message = base64.b64decode(line.split()[1])
    answer, user = field(message, 20), field(message, 36).decode("utf-16le")
    key = hmac.digest(PASSWORD_MD4, user.upper().encode("utf-16le") + field(message, 28), "md5")
    print("AF " + user if hmac.digest(key, nonce + answer[16:], "md5") == answer[:16] else "NA wrong", flush=True)
