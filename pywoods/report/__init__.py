"""From results to sheets and tables that any host can write."""
