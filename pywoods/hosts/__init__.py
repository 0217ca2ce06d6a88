"""The ways in: command line, Excel and LibreOffice Calc."""
