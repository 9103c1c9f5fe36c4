"""Errors against the truth and beside peers, and how often claims hold."""
