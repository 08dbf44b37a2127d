"""``hrv-edr``: the 36 of 51 HRV and EDR features that Wilcoxon's rank-sum test ranks highest.

Sharma's thesis, section 5.3. With ``rsa`` for the EDR it is the 26 HRV features alone, which the
thesis did not test.
Departures:
- The LS-SVM is fitted to a random 5,000 minutes, to bound its memory. The thesis gives neither of
  its constants: ours are 1, and one over the feature count for the kernel.
- "Variance over subsections" is read as the mean of the subsections' variances.
- Minutes that the thesis would drop for an abnormal peak are unscored.
"""

from analysis.classifiers.paper_method import PaperMethod
from analysis.features.hrv_edr import extract

METHOD = PaperMethod(
    extract=extract,
    classifiers={"ls-svm": "ls-svm", "knn": "knn-100"},
    edr="hermite-sd",
    selection="wilcoxon",
)
