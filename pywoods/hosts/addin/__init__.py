"""Building and installing the Excel add-in and the Calc extension."""
