"""The figures that the papers publish. Every table that stands beside them reads them here."""

from analysis.features.beat_series import CHEST

#: The thesis's Table 3.1, by mitdb record: for each amplitude the HVD's correlation, then EMD-MM's.
BASELINE = {
    "100": ((0.966, 0.943, 0.905, 0.879, 0.874), (0.864, 0.867, 0.871, 0.876, 0.860)),
    "105": ((0.984, 0.976, 0.959, 0.935, 0.906), (0.826, 0.826, 0.841, 0.859, 0.827)),
    "119": ((0.965, 0.961, 0.954, 0.943, 0.930), (0.787, 0.844, 0.789, 0.778, 0.825)),
}

#: Correlation, coherence, rate error and concordance on Fantasia.
EDR = {
    "homomorphic-dft": (0.73, 0.89, 0.86, 0.76),
    "homomorphic-dct": (0.69, 0.85, 1.18, 0.54),
    "hermite-sd": (0.693, 0.846, 1.20, 0.76),
    "hermite-energy": (0.688, 0.837, 1.22, 0.75),
    "pca": (0.664, 0.827, 1.36, 0.71),
    "r-amplitude": (0.661, 0.823, 1.30, 0.73),
    "rsa": (0.479, 0.74, 1.51, 0.67),
    "variance": (0.723, None, None, None),
    "phase-space": (0.703, None, None, None),
    "qrs-area": (0.611, None, None, None),
    "mpr": (0.55, None, None, None),
}
HOMOMORPHIC_FILTERS = {"butterworth": 0.73, "chebyshev": 0.61, "fir": 0.64}

#: Accuracy in percent on Apnea-ECG, by method and EDR, then by classifier.
Accuracies = dict[tuple[str, str | None], dict[str, float]]


def _table_4(*percents: float) -> dict[str, float]:
    return dict(zip(("lda", "qda", "knn", "knn-10", "network"), percents, strict=True))


def _table_5(*percents: float) -> dict[str, float]:
    return dict(zip(("lda", "knn", "knn-10", "svm", "network"), percents, strict=True))


#: Of minutes, leaving one released record out. Janbakhshi's Table 4 and section 3.2; Sadr.
LEFT_OUT_MINUTES: Accuracies = {
    ("rr-edr", None): _table_4(83.5, 43.8, 82.9, 82.9, 81.4),
    ("rr-edr", "qrs-area"): _table_4(86.1, 44.2, 82.4, 81.8, 87.0),
    ("rr-edr", "variance"): _table_4(88.7, 46.7, 83.8, 83.5, 89.1),
    ("rr-edr", "phase-space"): _table_4(89.2, 47.6, 85.1, 85.1, 89.6) | {"svm": 86},
    ("rr-edr", "qrs-area+variance+phase-space"): _table_4(89.3, 37.1, 82.5, 80.7, 86.5),
    ("edr-statistics", "qrs-area"): _table_4(78.9, 79.5, 79.0, 79.1, 79.9),
    ("edr-statistics", "variance"): _table_4(81.2, 82.1, 79.6, 79.7, 83.9),
    ("edr-statistics", "phase-space"): _table_4(83.6, 82.4, 80.0, 81.0, 84.8),
    ("edr-spectrum", "qrs-area"): {"lda": 80},
    ("edr-spectrum", CHEST): {"svm": 87},
}
#: Janbakhshi's Figure 7; the thesis's Table 5.4.
LEFT_OUT_NIGHTS: Accuracies = {
    ("rr-edr", "phase-space"): {"lda": 100, "network": 100},
    ("hrv-edr", "hermite-sd"): {"knn": 94.3, "ls-svm": 97.1},
}
#: Janbakhshi's Table 5; the thesis's Table 5.1.
WITHHELD_MINUTES: Accuracies = {
    ("rr-edr", "qrs-area"): _table_5(86.4, 86.0, 85.9, 84.7, 86.4),
    ("rr-edr", "variance"): _table_5(88.6, 88.2, 88.1, 86.6, 90.3),
    ("rr-edr", "phase-space"): _table_5(89.5, 88.5, 88.6, 87.1, 90.9),
    ("hermite", None): {"knn": 73.3, "mlp": 81.2, "svm": 82.6, "ls-svm": 83.8},
}
#: Janbakhshi's Figure 8; the thesis's Tables 5.2, 5.5 and 5.7.
WITHHELD_NIGHTS: Accuracies = {
    ("rr-edr", "phase-space"): {"lda": 96.7, "knn": 100, "network": 100},
    ("hermite", None): {"knn": 88.6, "mlp": 94.3, "svm": 97.1, "ls-svm": 97.1},
    ("hrv-edr", "hermite-sd"): {"knn": 97.1, "ls-svm": 100},
    ("edr-wavelets", "hermite-sd"): {"knn": 97.1, "ls-svm": 97.1},
}
