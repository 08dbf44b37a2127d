from ninja import Field, Router, Schema

from apnea_web.accounts.access import SignedInRequest
from apnea_web.installed_models.listing import list_models

router = Router(tags=["models"])


class ModelOut(Schema):
    name: str = Field(description="Give it as `model` with a study, or to analyse one again")
    title: str
    sha256: str
    is_default: bool = Field(description="Whether it analyses a night that names no model")
    is_installed: bool = Field(description="False for a default whose file has gone or changed")
    research_only: bool = Field(description="Whether the model is a paper's")
    summary: list[str] = Field(description="What it was trained on, and how well it does")


@router.get("/models", response=list[ModelOut])
def installed_models(request: SignedInRequest) -> list[ModelOut]:
    """The clinic's default first."""
    return [
        ModelOut(
            name=model.card.name,
            title=model.card.title,
            sha256=model.sha256,
            is_default=model.is_default,
            is_installed=model.is_installed,
            research_only=model.is_research,
            summary=model.card.summary,
        )
        for model in list_models().models
    ]
