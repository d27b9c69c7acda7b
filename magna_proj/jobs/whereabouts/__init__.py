"""Where data lands: its extent and place, its strays, and the CRS that would fit it."""
