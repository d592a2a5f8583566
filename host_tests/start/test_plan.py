"""A Plan is plain data; the constructors show their arguments; and an assignment acts or raises."""

import inspect

import pytest

import mbiled
from chains.support import chain_arguments, make
from mbiled.datasheet import datasheet_of
from mbiled_host.generate import plan_classes, signatures
from mbiled_host.settings.panel_file import read_panel_file, shipped_names


def leaves(value):
    return [leaf for each in value for leaf in leaves(each)] if isinstance(value, tuple) else [value]


@pytest.mark.parametrize("name", shipped_names())
def test_a_plan_holds_only_numbers_text_and_tuples(name):
    settings = read_panel_file(name).settings
    kinds = set(map(type, leaves((settings.chain, settings.panel))))
    assert kinds <= {int, float, bool, str, bytes, type(None)}


def test_a_plan_cannot_be_changed_and_running_does_not_change_it(rig):
    planned = mbiled.MBI5042.make_plan(1, **chain_arguments("MBI5042"))
    with pytest.raises(AttributeError):
        planned.shape.chips = 2
    chain = make("MBI5042")
    chain.configure(gain=0.5)
    assert chain.plan == planned and tuple(chain.config) != planned.config.words


@pytest.mark.parametrize("generator", [plan_classes, signatures])
def test_the_generated_files_are_current(generator):
    assert generator.TARGET.read_text(encoding="utf-8") == generator.module_text(), "run `make generated`"


@pytest.mark.parametrize("chip", mbiled.CHIP_NAMES)
def test_a_chips_signature_is_what_it_takes(rig, chip):
    driver = getattr(mbiled, chip)
    parameters = inspect.signature(driver).parameters
    needed = [name for name, each in parameters.items() if each.default is each.empty]
    assert needed[:2] == ["chips", "sdi"] and all(each.kind is not each.VAR_KEYWORD for each in parameters.values())
    pins = {name: 2 + number for number, name in enumerate(needed[1:])}
    defaults = {name: each.default for name, each in parameters.items() if each.default not in (each.empty, ...)}
    with_defaults, without = driver.make_plan(1, **pins, **defaults), driver.make_plan(1, **pins)
    assert with_defaults[1:] == without[1:]


def test_panels_signature_has_its_keywords():
    parameters = inspect.signature(mbiled.Panel).parameters
    assert list(parameters)[:3] == ["chain", "width", "height"]
    assert [parameters[name].default for name in ("gamma", "rotation", "max_ma")] == [2.2, 0, None]


@pytest.mark.parametrize(
    ("chip", "pins", "right"),
    [("MBI5042", "sdi clk le gclk", "dclk"), ("MBI5035", "sdi dclk le oe", "clk"), ("MBI6023", "sdi clk", "cki")],
)
def test_a_misnamed_pin_names_the_right_one(rig, chip, pins, right):
    with pytest.raises(TypeError, match=f'of the {chip}; did you mean "{right}"') as refusal:
        getattr(mbiled, chip)(1, **{name: 2 + number for number, name in enumerate(pins.split())})
    assert "()" not in str(refusal.value)


@pytest.mark.parametrize(
    ("owner", "name", "advice"),
    [
        ("chain", "gclk_hz", "make a new MBI5042"),
        ("chain", "brightness", "use panel.brightness"),
        ("chain", "gain", r"configure\(gain"),
        ("chain", "rows", "make a new"),
        ("panel", "rotation", "panel.json"),
        ("panel", "width", "make a new one"),
    ],
)
def test_an_assignment_that_would_do_nothing_raises(rig, owner, name, advice):
    chain = make("MBI5042")
    target = {"chain": chain, "panel": mbiled.Panel(chain, 2)}[owner]
    with pytest.raises(AttributeError, match=advice):
        setattr(target, name, 90)
    target.my_own = 5
    assert target.my_own == 5


@pytest.mark.parametrize("chip", mbiled.CHIP_NAMES)
def test_a_chip_has_its_own_name_whichever_file_it_is_in(chip):
    assert getattr(mbiled, chip).__name__ == chip == datasheet_of(getattr(mbiled, chip)).__name__
