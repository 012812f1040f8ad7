"""Tolerant reading, and fast and safe writing, of the file formats that users have."""
