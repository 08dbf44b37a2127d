"""The models that a clinic can choose from, and the state of its default."""

from dataclasses import dataclass

from django.utils.text import get_text_list

from analysis.method_table import MethodError
from analysis.models import SHIPPED_FOLDER, Card, load_model, model_files
from analysis.user_text import quoted
from apnea_web.errors import Refused
from apnea_web.studies.default_model import ClinicModel, default_model, why_not_default
from apnea_web.studies.verdict import is_research


@dataclass(frozen=True, kw_only=True)
class ListedModel:
    card: Card
    sha256: str
    is_default: bool
    is_shipped: bool = False
    #: False for a default of which only the server's copy is left.
    is_installed: bool = True

    @property
    def is_research(self) -> bool:
        return is_research(self.card.method)

    @property
    def obstacle(self) -> str:
        return why_not_default(self.card)

    @property
    def signals(self) -> str:
        if self.is_research:
            return "the ECG" if self.card.needs_ecg else "beat times"
        settings = self.card.settings
        has = {"the EDR": settings.get("edr"), "SpO2": "spo2" in settings.get("groups", ())}
        return get_text_list(["beat times", *filter(has.get, has)], "and")


@dataclass(frozen=True, kw_only=True)
class Listing:
    default: ClinicModel
    #: The default first, and the papers' last.
    models: list[ListedModel]
    #: Why each file that is no model could not be read.
    unreadable: list[str]
    #: Whether the default's copy is missing or damaged, so that analyses fail.
    is_default_lost: bool

    @property
    def warning(self) -> str:
        name = quoted(self.default.name)
        is_installed = any(model.is_default and model.is_installed for model in self.models)
        if self.is_default_lost:
            remedy = "Choose it again, which mends the copy" if is_installed else "Choose another"
            return (
                f"The server's copy of the default model {name} is missing or damaged, so new "
                f"analyses fail. {remedy}."
            )
        if is_installed:
            return ""
        fate = "changed" if self.default.name in model_files() else "been removed"
        return (
            f"The installed file of the default model {name} has {fate}. Nights are still "
            "analysed by the model as it was when it was chosen."
        )


def list_models() -> Listing:
    default, models, unreadable, is_default_lost = default_model(), [], [], False
    for name, path in model_files().items():
        try:
            model = load_model(name)
        except MethodError as error:
            unreadable.append(str(error))
        except OSError as error:
            unreadable.append(f"The file of {quoted(name)} cannot be opened: {error.strerror}.")
        else:
            models.append(
                ListedModel(
                    card=model.card,
                    sha256=model.sha256 or "",
                    is_default=(name, model.sha256) == (default.name, default.sha256),
                    is_shipped=path.parent == SHIPPED_FOLDER,
                )
            )
    try:
        card = default.load().card
    except Refused:
        is_default_lost = True
    else:
        if not any(model.is_default for model in models):
            models.append(
                ListedModel(card=card, sha256=default.sha256, is_default=True, is_installed=False)
            )
    models.sort(key=lambda model: (not model.is_default, model.is_research))
    return Listing(
        default=default, models=models, unreadable=unreadable, is_default_lost=is_default_lost
    )
