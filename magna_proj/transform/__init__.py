"""Choosing the steps between two CRS, writing them as PROJ text and running them."""
