"""Reading users' files, with errors that name file, line and cause."""
