"""Vector layers, streamed in batches of Arrow columns with WKB geometry."""
