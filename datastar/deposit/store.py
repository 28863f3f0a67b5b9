"""The record of deposits. Permission is the business of the services that call it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sqlalchemy as sa

from datastar.accounts.outbox import DEPOSIT, Outbox
from datastar.deposit.model import DEPOSITED, DRAFT, FAILED, IN_REVIEW, STOPPED, UNCERTAIN, Deposit
from datastar.deposit.schema import deposits, version_documents
from datastar.errors import Conflict, NotFound
from datastar.i18n import _
from datastar.store.database import Database
from datastar.store.vault import DEPOSIT_TOKENS, Vault

_TOLD_BY_MAIL = (DEPOSITED, DRAFT, IN_REVIEW, FAILED, STOPPED, UNCERTAIN)


class DepositStore:
    def __init__(self, database: Database, vault: Vault, outbox: Outbox) -> None:
        self._outbox = outbox
        self._database = database
        self._vault = vault

    def of(self, dataset_id: str) -> list[Deposit]:
        """Newest first."""
        return self._where(deposits.c.dataset == dataset_id)

    def get(self, deposit_id: str) -> Deposit:
        if deposit_id.isalnum() and (found := self._where(deposits.c.id == deposit_id)):
            return found[0]
        raise NotFound(_("There is no such deposit."))

    def earlier(self, deposit: Deposit) -> list[Deposit]:
        """The same dataset's deposits at the same address, newest first."""
        same = (deposits.c.dataset == deposit.dataset, deposits.c.url == deposit.url)
        return self._where(*same, deposits.c.number < deposit.number)

    def neighbours(self, deposit: Deposit) -> list[Deposit]:
        """Every other deposit at the same address."""
        return self._where(deposits.c.url == deposit.url, deposits.c.id != deposit.id)

    def add(self, deposit: Deposit) -> bool:
        """False if another deposit took its number meanwhile, as the second click of a double click finds."""
        taken = deposits.select().where(deposits.c.dataset == deposit.dataset, deposits.c.number >= deposit.number)
        with self._database.write() as connection:
            if connection.execute(taken).first():
                return False
            connection.execute(deposits.insert().values(vars(deposit)))
        return True

    def change(self, deposit: Deposit, **values: Any) -> Deposit:
        """Only if no one else has taken the deposit or changed its state since it was read."""
        unchanged = (
            deposits.c.id == deposit.id,
            deposits.c.holder == deposit.holder,
            deposits.c.state == deposit.state,
        )
        with self._database.write() as connection:
            if not connection.execute(deposits.update().where(*unchanged).values(values)).rowcount:
                raise Conflict(_("Someone else is working on this deposit. Look again in a moment."))
            if (state := values.get("state")) in _TOLD_BY_MAIL and state != deposit.state:
                about = {"record": deposit.dataset, "detail": f"{deposit.id} {state}"}
                self._outbox.add(connection, DEPOSIT, [deposit.depositor], **about)
        return replace(deposit, **values)

    def in_states(self, *states: str) -> list[Deposit]:
        return self._where(deposits.c.state.in_(states))

    def token(self, deposit: Deposit) -> str:
        return self._vault.get(DEPOSIT_TOKENS, deposit.id)

    def keep_token(self, deposit: Deposit, token: str) -> None:
        """A researcher's own token waits here, where any server's worker finds it, until the archive has decided."""
        self._vault.put(DEPOSIT_TOKENS, deposit.id, token)

    def documents(self, deposit: Deposit) -> dict[str, bytes]:
        query = version_documents.select().filter_by(deposit=deposit.id).order_by(version_documents.c.name)
        return {row.name: bytes(row.content) for row in self._database.rows(query)}

    def keep_documents(self, deposit: Deposit, documents: Mapping[str, bytes]) -> None:
        with self._database.write() as connection:
            connection.execute(version_documents.delete().filter_by(deposit=deposit.id))
            for name, content in documents.items():
                connection.execute(version_documents.insert().values(deposit=deposit.id, name=name, content=content))

    def _where(self, *conditions: sa.ColumnElement[bool]) -> list[Deposit]:
        query = deposits.select().where(*conditions).order_by(deposits.c.number.desc())
        return [Deposit(*row) for row in self._database.rows(query)]
