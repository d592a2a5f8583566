"""The app that runs at power-up, and the commands that it leaves at the REPL."""

SHOW_PATH = "/mbiled-show.bin"
