"""The PC side of mbiled: simulator, chip models, deploy and the `mbiled` command."""

from mbiled_host import moved

moved.install()
