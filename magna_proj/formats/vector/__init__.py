"""What the vector formats share. Layers stream in batches of Arrow columns with WKB geometry."""
