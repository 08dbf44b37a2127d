"""``edr-spectrum``: 34 features of the EDR, or of recorded chest movement.

Sadr and de Chazal's comparison of PCA methods for overnight EDR, sections 6 to 8.
Departures:
- Features are standardised.
- The beats are our detector's R peaks, not the database's QRS onsets.
- The linear SVM is solved by LIBLINEAR, not LIBSVM.
- The ELM's neurons are tanh; the paper names none.
"""

from analysis.classifiers.paper_method import PaperMethod
from analysis.features.sadr import extract

METHOD = PaperMethod(
    extract=extract,
    classifiers={"lda": "lda", "svm": "linear-svm", "elm": "elm"},
    edr="qrs-area",
)
