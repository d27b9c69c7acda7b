"""What other programs load: pipelines, grids and the auxiliary PROJ database."""
