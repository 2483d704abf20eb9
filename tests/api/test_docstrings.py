import doctest
import inspect

import pytest

import emo_runner as emo

FUNCTIONS = [name for name in emo.__all__ if inspect.isfunction(getattr(emo, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_explains_each_argument_and_its_examples_hold(name):
    function = getattr(emo, name)
    for word in (*inspect.signature(function).parameters, "Returns"):
        assert f"{word}:" in function.__doc__
    for example in doctest.DocTestFinder().find(function):
        assert not doctest.DocTestRunner().run(example).failed
