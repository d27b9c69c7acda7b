"""A file in, a file and a report out. The command line only displays what a job returns."""
