"""The lines of settings files that hold a password or token, which a backup has only in encrypted form."""

import re

from datastar.store.vault import Vault

_SECRET = re.compile(
    r"""(?mx)^(?=[^\n]*(?:
        (?:secret|token|password)["']?[ \t]*=[ \t]*(?:"(?!"[^"])|'(?!'[^']))  # A key such as orcid_token, not empty.
        | =[ \t]*["']\w+://[^/\s"']*:[^/\s"']*@  # An address with a password in it.
        | [?&]password=
    ))(?P<line>[ \t\#]*["']?(?P<key>[\w.-]+)(?:[^\n]*?(?P<long>"{3}|'{3})(?s:.*?)(?P=long))?[^\r\n]*)"""
)
_ENCRYPTED = re.compile(r"(?m)^# Encrypted in the backup: (?P<key>[\w.-]+) (?P<token>[\w=-]+)")


def encrypt_lines(text: str, vault: Vault) -> str:
    return _SECRET.sub(lambda m: f"# Encrypted in the backup: {m['key']} {vault.encrypt(m['line']).decode()}", text)


def decrypt_lines(text: str, vault: Vault) -> tuple[str, list[str]]:
    """Give the text as it was, and the keys whose lines stay encrypted for want of the key."""
    opened = _ENCRYPTED.sub(lambda match: vault.decrypt(match["token"].encode()) or match[0], text)
    return opened, [match["key"] for match in _ENCRYPTED.finditer(opened)]
