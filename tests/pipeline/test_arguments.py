import numpy as np
import pytest

import simsuite


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((["ctm"],), "model must be a model's name, not list"),
        (("ctm", 3), "source must be a path, a dict or None, not int"),
        (("ctm", b"a.xlsx"), "source must be .* not bytes"),
        (("ctm", None, 3), "^overrides must be .* not int"),
        (("ctm", None, [("variation", 1)]), "each item of overrides must be .* not tuple"),
        (("ctm", None, {3: 4}), "each name in overrides must be a text, not int"),
    ],
)
def test_load_names_an_argument_of_the_wrong_type(arguments, message):
    with pytest.raises(TypeError, match=message):
        simsuite.load(*arguments)


@pytest.mark.parametrize(
    ("model", "name", "value"),
    [("ctm", "observed", 3), ("flumetapop", "use", 3), ("flumetapop", "use", [3])],
)
def test_an_option_of_the_wrong_type_is_an_input_error(model, name, value):
    with pytest.raises(simsuite.InputError, match=f"--{name}: this takes"):
        simsuite.load(model, **{name: value})


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("threads", value) for value in ("2", 1.5, True)),
        *(("tables", value) for value in (3, [3], b"daily")),
        ("out", 3),
        ("plots", "no"),
        ("scenario", "ctm"),
    ],
)
def test_run_names_an_argument_of_the_wrong_type(name, value):
    with pytest.raises(TypeError, match=f"{name} must be"):
        simsuite.run(**{"scenario": simsuite.load("ctm"), name: value})


def test_numpy_values_and_iterators_will_do():
    scenario = simsuite.load("ctm", overrides=iter(["variation=3"]))
    results = simsuite.run(scenario, threads=np.int64(1), tables=iter(["flows"]), plots=np.False_)
    assert (results.scenario.variation, set(results)) == (3, {"summary", "flows"})
