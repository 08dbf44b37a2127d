"""Which signal is the ECG, the SpO2 or the breathing, and reading its samples."""
