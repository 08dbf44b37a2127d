"""``edr-log-spectrum``: ``edr-spectrum`` with the logarithms of its 32 powers.

The paper names no logarithm. It is here because the published accuracy is reached only with one.
"""

from dataclasses import replace

from analysis.classifiers import edr_spectrum
from analysis.features.sadr import extract_logarithms

METHOD = replace(edr_spectrum.METHOD, extract=extract_logarithms)
