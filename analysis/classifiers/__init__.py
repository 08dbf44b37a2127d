"""From a night to a probability of apnea for each minute."""

from analysis.method_table import Method, MethodTable

#: Each has ``predict(night, settings, arrays) -> Prediction``, where the last two are a model's.
APNEA_METHODS = MethodTable(
    "apnea method",
    __name__,
    {
        "default": Method("Convolutional network", "network.ensemble:METHOD"),
        "rr-edr": Method("RR and EDR features (Janbakhshi)", "rr_edr:METHOD"),
        "edr-statistics": Method("EDR features alone (Janbakhshi)", "edr_statistics:METHOD"),
        "hrv-edr": Method("HRV and EDR features (Sharma)", "hrv_edr:METHOD"),
        "edr-wavelets": Method("EDR features alone (Sharma)", "edr_wavelets:METHOD"),
        "hermite": Method("Hermite coefficients (Sharma)", "hermite:METHOD"),
        "edr-spectrum": Method("EDR spectrum (Sadr)", "edr_spectrum:METHOD"),
        "edr-log-spectrum": Method("EDR log spectrum (after Sadr)", "edr_log_spectrum:METHOD"),
    },
)
