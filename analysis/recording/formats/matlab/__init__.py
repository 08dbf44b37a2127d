"""Plain MATLAB files. One that belongs to a WFDB header is read as WFDB."""
