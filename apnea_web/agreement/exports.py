"""A group's agreement as a PDF, and as CSV."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

from django.utils import timezone

from analysis.evaluation.agreement.tables import agreement_tables
from analysis.version import __version__
from apnea_web.accounts.models import Clinic
from apnea_web.agreement.compared import ComparedNight, left_out
from apnea_web.agreement.groups import Group
from apnea_web.agreement.plots import draw_plots
from apnea_web.dates import format_date
from apnea_web.reports.exports.spreadsheet import write_csv
from apnea_web.reports.pdf.typesetting import Document
from apnea_web.reports.wording import NOT_A_DEVICE

_CSV = "text/csv; charset=utf-8"


def report_pdf(group: Group) -> bytes:
    clinic = Clinic.current()
    data = {
        "clinic": clinic.name,
        "paper": clinic.paper,
        "title": group.title,
        "extent": f"{group.extent} {left_out()}",
        "warnings": group.warnings,
        "missed": [_listed(night) for night in group.missed],
        "undecided": [_listed(night) for night in group.undecided],
        "plots": [asdict(plot) for plot in draw_plots(group.counted, with_links=False)],
        "tables": [asdict(table) for table in agreement_tables(group.pairs)],
        "footer": f"{format_date(timezone.localdate())} · Version {__version__} · {NOT_A_DEVICE}",
    }
    return Document(data, Path(__file__).with_name("agreement.typ")).pdf()


def nights_csv(group: Group) -> bytes:
    """The rows that are ``counted`` give every figure."""
    rows = [
        {
            "study_id": night.study.pk,
            "record_number": night.study.patient.record_number,
            "night": night.study.recorded_on,
            "counted": night.study.pk in group.counted_ids,
            "laboratory_ahi": night.laboratory_ahi,
            "laboratory_source": night.source,
            "decision": night.verdict.decision,
            "ahi": night.verdict.ahi.estimate,
            "ahi_low": night.verdict.ahi.low,
            "ahi_high": night.verdict.ahi.high,
            "missed": night.pair.is_missed,
            "reasons": " ".join(reason.code for reason in night.verdict.reasons),
            "model": night.model_name,
            "model_sha256": night.model_sha256,
            "signals_used": " ".join(night.signals),
            "calibration": night.calibration or "the model's own",
            "on_treatment": night.study.on_treatment,
            "trained_on": night.is_trained_on,
            "research_only": bool(night.verdict.research_model),
            "simulated": night.study.is_simulated,
            "scoring_warning": night.is_doubtful,
        }
        for night in sorted(group.nights, key=lambda night: not night.pair.is_missed)
    ]
    return write_csv(list(rows[0]), [list(row.values()) for row in rows])


def figures_csv(group: Group) -> bytes:
    rows = [["About", "", "", text] for text in (group.title, group.extent, *group.warnings)]
    for table in agreement_tables(group.pairs):
        rows += [
            [table.title, name, head, cell.replace("\n", " ").removeprefix("+")]
            for name, *cells in table.rows
            for head, cell in zip(table.heads[1:], cells, strict=True)
        ]
    return write_csv(["table", "row", "column", "value"], rows)


def _listed(night: ComparedNight) -> list[str]:
    patient, verdict = night.study.patient, night.verdict
    return [
        patient.display_name,
        patient.record_number,
        night.date_text,
        f"{night.laboratory_ahi:.1f}",
        ". ".join(filter(None, (verdict.automatic_text, verdict.why_inconclusive))),
    ]


#: The title, the content type and the maker of each, by the name that ends its address.
EXPORTS: dict[str, tuple[str, str, Callable[[Group], bytes]]] = {
    "report.pdf": ("Report (PDF)", "application/pdf", report_pdf),
    "nights.csv": ("Nights (CSV)", _CSV, nights_csv),
    "figures.csv": ("Figures (CSV)", _CSV, figures_csv),
}
