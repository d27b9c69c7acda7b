"""The one table reader. ``blocks`` finds the rows of data, ``choice`` their columns, and ``reader`` streams both."""
