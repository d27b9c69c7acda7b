"""What exists: ellipsoids, datums, planes, regions and parameter sets; their names; recognising a CRS."""
