"""The model that analyses a night when nobody names one.

Choosing it stores a copy of its file, and analyses read that copy. So whatever happens to the
installed file afterwards, nights are analysed by the model that the administrator saw.
"""

from dataclasses import dataclass
from functools import cache

from django.db import transaction

from analysis.method_table import MethodError
from analysis.models import Card, Model, load_model, model_files
from analysis.user_text import quoted
from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, check
from apnea_web.accounts.models import User
from apnea_web.accounts.services import lock_accounts
from apnea_web.errors import Refused
from apnea_web.studies.models import ModelChoice
from apnea_web.studies.stored_models import read_stored_model, store_model, stored_checksum
from apnea_web.studies.verdict import is_research

SHIPPED_NAME = "default"


@dataclass(frozen=True)
class ClinicModel:
    name: str
    sha256: str
    #: Of its copy. Empty for the shipped model, which an upgrade replaces.
    storage_name: str = ""

    @classmethod
    def of(cls, choice: ModelChoice | None) -> "ClinicModel":
        if choice is None or not choice.storage_name:
            return _shipped()
        return cls(choice.name, choice.sha256, choice.storage_name)

    def load(self) -> Model:
        """Raises Refused if its copy is missing or damaged."""
        if self.storage_name:
            return read_stored_model(self.storage_name, self.name)
        return load_model(SHIPPED_NAME)


@cache
def _shipped() -> ClinicModel:
    return ClinicModel(SHIPPED_NAME, load_model(SHIPPED_NAME).sha256 or "")


def default_model() -> ClinicModel:
    return ClinicModel.of(ModelChoice.objects.last())


def previous_default() -> ClinicModel | None:
    """The one before the present one, if an administrator has ever changed it."""
    newest = list(ModelChoice.objects.reverse()[:2])
    return ClinicModel.of(newest[1] if len(newest) > 1 else None) if newest else None


def why_not_default(card: Card) -> str:
    """Empty if the model may be the default."""
    if is_research(card.method):
        return "It is a paper's method, which is for research only."
    calibrations = [card.calibration_for(signals) for signals in ("beats", "beats+edr")]
    if not all(each and each.get("normal_below", 0) > 0 for each in calibrations):
        return "It cannot rule apnea out, so no night would be called normal."
    return ""


@transaction.atomic
def make_default(*, actor: User | None, name: str, seen_sha256: str | None = None) -> None:
    """For analyses that are asked for from now on. ``actor`` is None on the command line.

    ``seen_sha256`` is that of the model whose card the administrator saw.
    """
    _begin(actor)
    if name not in model_files():
        raise Refused(f"No model {quoted(name)} is installed.")
    try:
        model = load_model(name)
    except MethodError as error:
        raise Refused(str(error)) from error
    check_fitness(model)
    storage_name = store_model(name)
    sha256 = stored_checksum(storage_name) if storage_name else model.sha256 or ""
    if sha256 != model.sha256 or seen_sha256 not in (None, sha256):
        raise Refused(f"The file of {quoted(name)} has changed. Read its card again.")
    _record(actor, ClinicModel(name, sha256, storage_name))


@transaction.atomic
def go_back(*, actor: User | None, seen_sha256: str) -> ClinicModel:
    """To the previous default, whose copy is kept even if its file is gone."""
    _begin(actor)
    previous = previous_default()
    if previous is None or previous.sha256 != seen_sha256:
        raise Refused("The default has changed since you opened this page. Check it again.")
    check_fitness(previous.load())
    _record(actor, previous)
    return previous


def _begin(actor: User | None) -> None:
    if actor:
        check(actor, Right.ADMINISTER)
    lock_accounts()


def check_fitness(model: Model) -> None:
    if obstacle := why_not_default(model.card):
        raise Refused(f"{quoted(model.card.name)} cannot be the clinic's default. {obstacle}")


def _record(actor: User | None, chosen: ClinicModel) -> None:
    before = default_model()
    if chosen == before:
        return
    choice = ModelChoice.objects.create(
        name=chosen.name, sha256=chosen.sha256, storage_name=chosen.storage_name, chosen_by=actor
    )
    names = [f"{quoted(model.name)} ({model.sha256[:12]})" for model in (before, chosen)]
    detail = f"Default model changed from {names[0]} to {names[1]}"
    audit.record(actor, audit.Action.CHANGED, choice, detail)
