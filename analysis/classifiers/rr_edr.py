"""``rr-edr``: 50 RR and 35 EDR features, the mean of two minutes, and a median of 11 on the output.

Janbakhshi and Shamsollahi, IRBM 39:206, 2018, sections 2.3, 2.4 and 3.2.
Departures:
- Features are standardised, and spectral powers taken as logarithms. The paper leaves the spectra
  to de Chazal et al. (2003) and does not say how they are scaled.
- The two minutes are a minute and the one before it; the paper does not say which.
- "EDR quartiles" are read as the four quarters of a minute.
- The 4-4 network is trained by 200 steps of L-BFGS on all rows, not by scaled conjugate gradients
  with a validation share, which scikit-learn lacks.
- QDA's covariances are shrunk by 0.001, since some features are nearly collinear.
"""

from analysis.classifiers.paper_method import PaperMethod
from analysis.features.janbakhshi import extract

METHOD = PaperMethod(
    extract=extract,
    classifiers={
        "network": "logistic-4-4",
        "lda": "lda",
        "qda": "qda",
        "knn": "knn-5",
        "knn-10": "knn-10",
        "svm": "linear-svm",
    },
    edr="phase-space",
    edr_is_optional=True,
    median_minutes=11,
)
