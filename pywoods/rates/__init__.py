"""The cohort-component method: projection from rates, under scenarios."""
