"""Handing a message to the mail server that the settings name."""

import smtplib
import ssl
from contextlib import suppress
from email.message import EmailMessage
from urllib.parse import unquote, urlsplit

from datastar.errors import Invalid, Unavailable
from datastar.settings import LOOPBACK

TIMEOUT_SECONDS = 30


def send(url: str, message: EmailMessage, sender: str, recipient: str) -> None:
    """Raises Invalid if the server will never take this message, and Unavailable if it may later."""
    try:
        server = _connect(url)
    except OSError as error:
        raise Unavailable(f"The mail server cannot be used: {error}") from error
    except ValueError as error:  # Its own words could quote the password.
        raise Unavailable("smtp_url must look like smtp://user:password@host:587, with signs %-encoded.") from error
    try:
        server.send_message(message, sender, [recipient])
    except smtplib.SMTPRecipientsRefused as error:
        raise _refusal(min(code for code, _text in error.recipients.values())) from error
    except smtplib.SMTPDataError as error:
        raise _refusal(error.smtp_code) from error
    except smtplib.SMTPNotSupportedError as error:
        raise Invalid("The mail server takes only addresses in ASCII.") from error
    except OSError as error:
        raise Unavailable(f"The mail server cannot be used: {error}") from error
    finally:
        with suppress(OSError):
            server.quit()
        server.close()


def _connect(url: str) -> smtplib.SMTP:
    address, tls = urlsplit(url), ssl.create_default_context()
    if address.scheme not in ("smtp", "smtps") or not (host := address.hostname):
        raise ValueError(address.scheme)
    if address.scheme == "smtps":
        server: smtplib.SMTP = smtplib.SMTP_SSL(host, address.port or 465, timeout=TIMEOUT_SECONDS, context=tls)
    else:
        server = smtplib.SMTP(host, address.port or 25, timeout=TIMEOUT_SECONDS)
    try:
        server.ehlo()
        # A letter can hold a link that opens an account, so none crosses a network in the clear.
        if address.scheme == "smtp" and (host not in LOOPBACK or (address.username and server.has_extn("starttls"))):
            server.starttls(context=tls)
        if address.username:
            server.login(unquote(address.username), unquote(address.password or ""))
    except BaseException:
        server.close()
        raise
    return server


def _refusal(code: int) -> Invalid | Unavailable:
    """The server's own words are left out, since they repeat the address."""
    return (Invalid if code >= 500 else Unavailable)(f"The mail server answered {code}.")
