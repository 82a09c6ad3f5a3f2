"""Tag returns: a size at release, a size at recapture, and the time between."""
