"""What other software takes: the PROJ database, pipelines, and Shapely, Fiona, GeoPandas and Dask objects."""
