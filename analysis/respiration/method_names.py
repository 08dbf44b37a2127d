"""The names of the EDR methods and of the ways to get the breathing rate."""

from analysis.method_table import Method, MethodTable
from analysis.respiration.breathing import BREATHING_BAND_HZ, KOZIA_BAND_HZ

#: Each is ``derive(Heartbeats) -> EdrSeries``.
EDR_METHODS = MethodTable(
    "EDR method",
    "analysis.respiration.methods",
    {
        "fused": Method("Fused (default)", "fused:derive"),
        "homomorphic-dft": Method("Homomorphic filter, DFT", "homomorphic_dft:derive"),
        "homomorphic-dct": Method("Homomorphic filter, DCT", "homomorphic_dct:derive"),
        "hermite-sd": Method("Spread of Hermite coefficients", "hermite_sd:derive"),
        "hermite-energy": Method("Energy of Hermite coefficients", "hermite_energy:derive"),
        "pca": Method("Principal component", "pca:derive"),
        "r-amplitude": Method("R amplitude", "r_amplitude:derive"),
        "rsa": Method("Respiratory sinus arrhythmia", "rsa:derive"),
        "variance": Method("Variance between beats", "variance:derive"),
        "phase-space": Method("Area of the QRS loop", "phase_space:derive"),
        "qrs-area": Method("QRS area", "qrs_area:derive"),
        "mpr": Method("Major portrait radius", "mpr:derive"),
        "peak-to-baseline": Method("R peak to baseline", "peak_to_baseline:derive"),
        "pca-segmented": Method("Principal component, by half hours", "pca_segmented:derive"),
        "pca-approximated": Method("Principal component, whole night", "pca_approximated:derive"),
    },
)

#: The EDR methods that end in a band-pass.
FILTERED_TO_HZ = {"fused": BREATHING_BAND_HZ, "peak-to-baseline": KOZIA_BAND_HZ}

#: Each is ``estimate(signal at EDR_FS, minute_count, filtered_to_hz) -> breaths a minute``.
RATE_METHODS = MethodTable(
    "breathing rate method",
    "analysis.respiration.rates",
    {
        "default": Method("Tracked spectral peak (default)", "tracking:estimate"),
        "spectral-peak": Method("Spectral peak (Kozia)", "spectral_peak:estimate"),
        "time-peaks": Method("Peaks in time (Kozia)", "time_peaks:estimate"),
        "breath-counting": Method("Breath counting (Sharma)", "breath_counting:estimate"),
    },
)
