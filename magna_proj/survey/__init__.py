"""Survey office work: affine fit, accuracy, levelling, epochs, grid to ground. Arrays in, records out."""
