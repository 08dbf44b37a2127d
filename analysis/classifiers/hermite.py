"""``hermite``: 15 Hermite coefficients of the QRS complex, the fit's error, and RR mean and SD.

Sharma's thesis, section 5.2.
Departures:
- False and missed peaks are corrected by de Chazal's rule on the intervals. The thesis cites a
  search-back and does not describe it.
- The coefficients can be negative, so the logarithm is taken of their magnitudes.
- Hill climbing scores a random 2,000 minutes, in three folds by person within the training set.
- Both SVMs are fitted to a random 5,000 minutes. The thesis gives none of their constants, nor the
  k of k-NN: ours are 1, one over the feature count for the kernel, and 5.
- The MLP is trained by L-BFGS, not by Levenberg-Marquardt, which scikit-learn lacks.
- Minutes with an abnormal peak are unscored by the thesis's rule of section 4.3.3; here the thesis
  dropped them by eye.
"""

from analysis.classifiers.paper_method import PaperMethod
from analysis.features.hermite import extract

METHOD = PaperMethod(
    extract=lambda night, edr: extract(night),
    classifiers={"ls-svm": "ls-svm", "svm": "gaussian-svm", "mlp": "tanh-5", "knn": "knn-5"},
    edr=None,
    always_needs_ecg=True,
    selection="hill-climbing",
)
