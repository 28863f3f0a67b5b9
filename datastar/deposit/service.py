"""Publishing, for those who manage a dataset."""

from dataclasses import replace

from datastar.accounts.audit import AuditTrail
from datastar.accounts.caller import Caller
from datastar.datasets.destinations import Destinations, checked_secret, origin
from datastar.datasets.files.bag import zipped_bag
from datastar.datasets.files.packages import Package
from datastar.datasets.service import Datasets
from datastar.deposit.datacite import is_version
from datastar.deposit.follow_up import FollowUp
from datastar.deposit.leases import Leases
from datastar.deposit.methods import method_for
from datastar.deposit.model import (
    ABANDONED,
    DEPOSITED,
    FAILED,
    IN_REVIEW,
    PREPARED,
    SENDING,
    STOPPED,
    Deposit,
    DepositOutcome,
    DepositRequest,
)
from datastar.deposit.outcomes import Outcomes
from datastar.deposit.readiness import Checklist, ChecklistItem, Readiness
from datastar.deposit.requests import DepositRequests, latest
from datastar.deposit.store import DepositStore
from datastar.deposit.submission import SubmissionPackage, SubmissionPackages
from datastar.deposit.task import DepositTask
from datastar.errors import Conflict, Invalid, NotFound, Unavailable
from datastar.i18n import _
from datastar.records.history import History
from datastar.records.jobs import Job, Jobs, Progress
from datastar.records.model import Record
from datastar.records.sharing import Sharing
from datastar.store.entries import Right

MAX_IDENTIFIER_LENGTH = 800


class Deposits:
    def __init__(
        self,
        datasets: Datasets,
        destinations: Destinations,
        checklist: Checklist,
        requests: DepositRequests,
        deposit_task: DepositTask,
        submissions: SubmissionPackages,
        audit: AuditTrail,
        deposit_store: DepositStore,
        leases: Leases,
        jobs: Jobs,
        history: History,
        outcomes: Outcomes,
        follow_up: FollowUp,
        sharing: Sharing,
    ) -> None:
        self._outcomes = outcomes
        self._follow_up = follow_up
        self._sharing = sharing
        self._history = history
        self._datasets = datasets
        self._destinations = destinations
        self._checklist = checklist
        self._requests = requests
        self._deposit_task = deposit_task
        self._submissions = submissions
        self._audit = audit
        self._deposit_store = deposit_store
        self._leases = leases
        self._jobs = jobs

    def readiness(self, caller: Caller, dataset_id: str, destination: str) -> Readiness:
        return self._checklist.check(caller, self._record(caller, dataset_id), destination)

    def ask_readiness(self, caller: Caller, dataset_id: str, name: str, token: str = "") -> Readiness:
        """Check readiness, and ask the archive for its own rules too. Nothing of the dataset is sent."""
        record, destination = self._record(caller, dataset_id), self._destinations.get(name)
        found, token = self._checklist.check(caller, record, name), checked_secret(token, "token")
        found = Readiness(found.to_do, found.advice) if token and destination.takes_own_token else found
        secret = token or self._destinations.secret(name)
        if not (found.is_ready and secret) or destination.method == "package":
            return found
        submission, embargo = (
            self._submissions.made_from(record, destination),
            self._sharing.access(caller, record.id).embargo,
        )
        try:
            with method_for(destination, secret, brief=True) as method:
                objections = list(method.site_objections(submission, embargo))
        except (Unavailable, Conflict) as error:
            return Readiness([ChecklistItem(_("Destination"), str(error), "administrator")], found.advice)
        missing, advice = (
            [self._checklist.item(record, o) for o in objections if o.stops == stops] for stops in (True, False)
        )
        return Readiness(missing, [*advice, *found.advice])

    def refresh(self, caller: Caller, dataset_id: str, deposit_id: str, token: str = "") -> Deposit:
        """Ask the archive how a deposit stands now. Its answer would not be about one that a later has replaced."""
        deposit = self.deposit(caller, dataset_id, deposit_id)
        is_latest = deposit == self.latest(caller, dataset_id, deposit.destination)
        return self._follow_up.ask(deposit, checked_secret(token, "token")) if is_latest else deposit

    def preview(self, caller: Caller, dataset_id: str, destination: str) -> SubmissionPackage:
        return self._submissions.made_from(self._record(caller, dataset_id), self._destinations.get(destination))

    def start(self, caller: Caller, dataset_id: str, order: DepositRequest) -> Deposit:
        """Begin or resume a deposit in the background."""
        deposit = self._place(caller, dataset_id, order)
        if deposit.state == SENDING and not self.job(deposit):
            title = _("Deposit of %(id)s at %(name)s", id=dataset_id, name=deposit.destination)
            self._jobs.submit(caller, DepositTask, {"deposit": deposit.id}, title=title, subject=deposit.id)
        return deposit

    def publish(
        self, caller: Caller, dataset_id: str, order: DepositRequest, progress: Progress | None = None
    ) -> Deposit:
        """Begin or resume a deposit, and see it through in this process."""
        deposit = self._place(caller, dataset_id, order)
        return (
            self._deposit_task.deliver(caller, deposit.id, progress or Progress())
            if deposit.state == SENDING
            else deposit
        )

    def deposits(self, caller: Caller, dataset_id: str) -> list[Deposit]:
        """List a dataset's deposits, newest first."""
        self._record(caller, dataset_id)
        return [self._as_it_stands(deposit) for deposit in self._deposit_store.of(dataset_id)]

    def deposit(self, caller: Caller, dataset_id: str, deposit_id: str) -> Deposit:
        for deposit in self.deposits(caller, dataset_id):
            if deposit.id == deposit_id:
                return deposit
        raise NotFound(_("There is no such deposit."))

    def latest(self, caller: Caller, dataset_id: str, destination: str) -> Deposit | None:
        """The newest deposit at a destination that was not given up."""
        return latest(self.deposits(caller, dataset_id), destination)

    def is_current(self, caller: Caller, deposit: Deposit) -> bool:
        return self._submissions.is_current(deposit, self._record(caller, deposit.dataset))

    def job(self, deposit: Deposit) -> Job | None:
        """The job that is sending a deposit, or waits to."""
        return next((job for job in self._jobs.latest(DepositTask, deposit.id) if not job.finished), None)

    def abandon(self, caller: Caller, dataset_id: str, deposit_id: str) -> Deposit:
        """Give up an unfinished deposit. What was sent stays at the archive, for the next one to take over."""
        with self._leases.hold(self.deposit(caller, dataset_id, deposit_id).id) as held:
            if held.state == ABANDONED:
                return held
            if is_version(held) and not held.finished:
                raise Conflict(_("Its DOI may be public already. Resume the deposit, and then withdraw the version."))
            if held.finished and held.state not in (PREPARED, FAILED):
                raise Conflict(_("The deposit is at the archive. Only the archive can withdraw it."))
            self._deposit_store.keep_token(held, "")
            message = _("What had been sent stays at the archive.") if any(held.notes.values()) else ""
            return self._deposit_store.change(held, state=ABANDONED, message=message)

    def record_identifier(self, caller: Caller, dataset_id: str, deposit_id: str, identifier: str) -> Deposit:
        """The identifier that an archive gave later: after a submission by hand, a review, or a release there."""
        deposit, identifier = self.deposit(caller, dataset_id, deposit_id), identifier.strip()
        if not identifier or len(identifier) > MAX_IDENTIFIER_LENGTH or not identifier.isprintable():
            message = _("An identifier is one line of at most %(most)d characters.", most=MAX_IDENTIFIER_LENGTH)
            raise Invalid(message, field="identifier")
        with self._leases.hold(deposit.id) as held:
            if not held.finished or held.state == ABANDONED or held.method == "datacite":
                raise Conflict(_("This deposit was not completed, so it has no identifier."))
            landing = identifier if origin(identifier) else held.landing
            return self._outcomes.record(held, DepositOutcome(DEPOSITED, identifier, landing))

    def package(self, caller: Caller, dataset_id: str, deposit_id: str) -> Package:
        """A deposit's revision as a BagIt bag, with the descriptions that its destination asks for."""
        record, deposit = self._record(caller, dataset_id), self.deposit(caller, dataset_id, deposit_id)
        is_current = self._submissions.is_current(deposit, record)
        if not is_current:
            self._history.at(caller, dataset_id, deposit.revision)  # It may be from before the caller's grant.
        submission = self._submissions.of(record, deposit, self._destinations.get(deposit.destination))
        if record.level < Right.DOWNLOAD or not is_current:
            self._audit.note_download(caller, "download.package", record.id)
        name = f"{record.id}-{deposit.destination}"
        info = {
            "External-Identifier": submission.address,
            "Internal-Sender-Identifier": f"{record.id} revision {deposit.revision}",
        }
        return Package(
            f"{name}{'' if is_current else '-stale'}.zip", zipped_bag(name, submission.parts, info, submission.when), 0
        )

    def try_connection(self, caller: Caller, name: str) -> str:
        """The archive's own name for itself. Nothing is deposited."""
        caller.require_admin()
        destination = self._destinations.get(name)
        if destination.method == "package" or not destination.url:
            raise Invalid(_("This destination has no address to try."))
        with method_for(destination, self._destinations.secret(name), brief=True) as method:
            return method.try_credentials()

    def _place(self, caller: Caller, dataset_id: str, order: DepositRequest) -> Deposit:
        if (last := self.latest(caller, dataset_id, order.destination)) and last.state == IN_REVIEW:
            self.refresh(caller, dataset_id, last.id, order.token)
        return self._requests.place(caller, dataset_id, order)

    def _record(self, caller: Caller, dataset_id: str) -> Record:
        return self._datasets.get(caller, dataset_id, Right.MANAGE)

    def _as_it_stands(self, deposit: Deposit) -> Deposit:
        """A process that was killed could not say that it stopped."""
        if deposit.state != SENDING or self.job(deposit) or self._leases.is_held(deposit):
            return deposit
        if (now := self._deposit_store.get(deposit.id)) != deposit:
            return now
        return replace(deposit, state=STOPPED, message=_("The deposit was interrupted."))
