"""Excel as a host. Only this package imports xlwings."""
