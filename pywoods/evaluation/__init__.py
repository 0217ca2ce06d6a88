"""How wrong a forecast is likely to be: backtests, and intervals."""
