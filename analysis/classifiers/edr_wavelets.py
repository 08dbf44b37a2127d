"""``edr-wavelets``: all 25 EDR features of ``hrv-edr``, without those of the heart rate.

Sharma's thesis, section 5.3.3 and Table 5.7. Departures: see ``hrv_edr``.
"""

from dataclasses import replace

from analysis.classifiers import hrv_edr
from analysis.features.hrv_edr import extract_edr_alone

METHOD = replace(hrv_edr.METHOD, extract=extract_edr_alone, selection="all")
