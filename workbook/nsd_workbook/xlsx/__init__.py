"""The .xlsx file itself: reading its cells, and adding sheets without touching the rest."""
