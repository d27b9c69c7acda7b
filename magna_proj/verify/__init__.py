"""Running the published cases on the installed PROJ."""
