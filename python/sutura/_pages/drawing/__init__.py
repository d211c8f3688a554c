"""Draws pages again, as PDF."""
