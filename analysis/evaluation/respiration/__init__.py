"""EDR methods and breathing rates against recorded breathing."""
