"""Regions, their agencies and PSAPs, and who belongs to each."""
