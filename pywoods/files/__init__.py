"""Reading and writing files, without a spreadsheet program."""
