"""Variation, selection, crowding and the asynchronous loop."""
