"""Could this position be right? Every command asks here, and ``reach`` names each distance that the answer rests on."""
