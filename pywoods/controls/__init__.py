"""Making forecasts agree with figures from elsewhere."""
