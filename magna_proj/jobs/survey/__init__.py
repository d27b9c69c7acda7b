"""The survey office work on files: tables and station files in, tables and pictures out."""
