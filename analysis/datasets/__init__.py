"""Labelled nights, who is who, and their folds. The chain never imports this."""
