"""What bears on a verdict's words, though no result can know it."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Circumstances:
    #: Whether a reviewer's edits changed the result.
    is_corrected: bool = False
    #: The patient's, as keys of ``CONDITIONS``.
    conditions: tuple[str, ...] = ()
    epworth: int | None = None
    bmi: float | None = None
    on_treatment: bool = False
    #: Whether the recording holds both, which a laboratory could score.
    has_airflow_and_effort: bool = False
