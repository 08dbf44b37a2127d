"""The report as a PDF. Needs neither Django nor a database."""
