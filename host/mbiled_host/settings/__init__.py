"""panel.json on the PC."""
