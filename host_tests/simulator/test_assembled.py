from mbiled_host.generate import assemble


def test_the_committed_words_are_those_of_the_pio_sources():
    assert assemble.TARGET.read_text() == assemble.module_text(), "run `make generated`"
