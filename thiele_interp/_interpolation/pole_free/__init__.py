"""Fits with no pole among real samples."""
