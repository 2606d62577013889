"""Any vector layer or table of points, opened, checked and projected."""
