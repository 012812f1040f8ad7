"""Who lives where, with whom and until when. Disease never changes any of it."""
