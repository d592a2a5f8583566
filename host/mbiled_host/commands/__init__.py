"""One module for each subcommand of `mbiled`."""
