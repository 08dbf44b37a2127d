"""Lists of RR intervals."""
