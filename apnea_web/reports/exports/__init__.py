"""A study's downloads, which the pages and the API share."""

from apnea_web.reports.exports.downloads import (
    EXPORTS,
    export_signed_report,
    export_study,
)

__all__ = ["EXPORTS", "export_signed_report", "export_study"]
