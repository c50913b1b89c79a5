import pytest

from vfctui.engine.settings import OPTIONS, flatten, resolve
from vfctui.engine.settings.presets import PRESETS
from vfctui.errors import UsageError


def test_each_layer_outranks_the_preset_and_the_layers_before_it():
    settings = resolve(
        {"filter.method": "malik", "filter.r": 0.3}, {"filter.r": 0.1}, {"preset": "vfc32"}
    )
    assert (settings.detector.method, settings.filter.method) == ("level", "malik")
    assert settings.filter.r == 0.1


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("filter.metod", "auto"),
        ("preset", "best"),
        ("filter.r", 1.5),
        ("filter.r", "nan"),
        ("filter.r", True),
        ("filter.r", [0.2]),
        ("spectrum.ar_order", 2.5),
        ("dfa.short", [16, 4]),
        ("dfa.short", [4]),
        ("dfa.short", 4),
        ("pulse.differentiated", 1),
        ("bands.lf", [0.04, 0.2]),
        ("bands.hf", [0.15, 3]),
    ],
)
def test_a_wrong_setting_is_an_error_that_names_its_key(key, value):
    with pytest.raises(UsageError, match=key):
        resolve({key: value})


def test_a_misspelt_key_suggests_the_right_one():
    with pytest.raises(UsageError, match=r"did you mean detrend\.lambda"):
        resolve({"detrend.lamda": 300})


@pytest.mark.parametrize("preset", PRESETS)
def test_the_settings_of_a_result_can_be_given_back(preset):
    settings = resolve({"preset": preset})
    assert resolve(flatten(settings.to_dict()), {"preset": "standard"}).to_dict() == (
        settings.to_dict() | {"preset": "standard"}
    )


def test_an_option_that_the_method_ignores_gets_a_notice():
    assert resolve({"spectrum.ar_order": 16}).unused_notices() == (
        "spectrum.ar_order has no effect while spectrum.method is welch",
    )
    assert resolve({"spectrum.ar_order": 16, "spectrum.method": "ar"}).unused_notices() == ()


def test_a_chosen_start_is_not_moved_by_the_presets_search():
    assert resolve({"preset": "infant"}).segment.select == "cleanest"
    assert resolve({"preset": "infant", "segment.start_s": 60}).segment.select == "fixed"


def test_every_condition_names_real_values():
    for option in OPTIONS.values():
        if option.used_with:
            key, *values = option.used_with
            assert set(values) <= set(OPTIONS[key].choices)
