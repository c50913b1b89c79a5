"""One reader or writer per kind of file, and the sidecar."""
