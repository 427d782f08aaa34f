"""Bytes to checked records; site and case files; the inbox worker."""
