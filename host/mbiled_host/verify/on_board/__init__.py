"""Sent to a board's REPL as text, into one namespace: the file for its runtime, recorder.py and session.py."""
