"""Nights' results beside a sleep laboratory's AHI."""
