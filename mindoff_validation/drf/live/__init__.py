"""Live validation in DRF's generic views."""
