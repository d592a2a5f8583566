"""What `mbiled decode` prints, draws and writes."""
