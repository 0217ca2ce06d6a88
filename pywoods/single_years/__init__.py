"""From age groups to single ages, and from five-year steps to every year."""
