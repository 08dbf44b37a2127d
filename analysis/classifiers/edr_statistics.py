"""``edr-statistics``: the 35 EDR features of ``rr-edr``, without those of the RR intervals.

Janbakhshi and Shamsollahi, IRBM 39:206, 2018, Table 4. Departures: see ``rr_edr``.
"""

from dataclasses import replace

from analysis.classifiers import rr_edr
from analysis.features.janbakhshi import extract_edr_alone

METHOD = replace(rr_edr.METHOD, extract=extract_edr_alone, edr_is_optional=False)
