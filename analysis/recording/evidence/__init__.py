"""Whether numbers behave like a heart's intervals, or look like an ECG."""
