"""Vector layers, tables, rasters and features in memory: read, passed through the Transformer, written."""
