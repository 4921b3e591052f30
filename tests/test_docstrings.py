"""The public interface explains itself, and its examples are true."""

import doctest
import inspect
import re
from dataclasses import fields

import pytest

import afib
from afib import methods
from afib.common.paths import APP_ROOT

INTERFACE = (APP_ROOT / "docs/interface.md").read_text(encoding="utf-8")
CLASSES = (afib.Recording, afib.Analysis)


def public_attributes(cls):
    """Return the names in the class's row of docs/interface.md."""
    row = re.search(rf"^\| `afib\.{cls.__name__}` \|(.*)$", INTERFACE, re.MULTILINE)[1]
    return re.findall(r"`([a-z_]+)[`(]", row)


def public_objects():
    objects = {"afib": afib} | {name: getattr(afib, name) for name in afib.__all__ if name != "__version__"}
    for cls in CLASSES:
        field_names = {field.name for field in fields(cls)}
        for name in public_attributes(cls):
            if name not in field_names:
                objects[f"{cls.__name__}.{name}"] = getattr(cls, name)
    return objects


OBJECTS = public_objects()


def section(documented, title):
    match = re.search(
        rf"^{title}\n-+\n(.*?)(?=^\w[\w ]*\n-+$|\Z)", inspect.getdoc(documented), re.MULTILINE | re.DOTALL
    )
    return match[1] if match else ""


@pytest.mark.parametrize("name", OBJECTS)
def test_the_examples_give_the_output_that_they_show(name, monkeypatch):
    monkeypatch.chdir(APP_ROOT)
    examples = doctest.DocTestParser().get_doctest(section(OBJECTS[name], "Examples"), {"afib": afib}, name, None, 0)
    assert any(example.want for example in examples.examples)
    flags = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
    assert doctest.DocTestRunner(verbose=False, optionflags=flags).run(examples).failed == 0


@pytest.mark.parametrize(
    "name", [name for name, value in OBJECTS.items() if name != "afib" and not inspect.isclass(value)]
)
def test_functions_and_properties_describe_their_parameters_result_and_errors(name):
    documented = OBJECTS[name]
    assert section(documented, "Returns")
    parameters = inspect.signature(documented).parameters.values() if inspect.isfunction(documented) else []
    for parameter in parameters:
        if parameter.name != "self":
            assert "AfibError" in section(documented, "Raises")
        if parameter.name != "self" and parameter.kind != parameter.VAR_KEYWORD:
            assert re.search(rf"^(\w+, )*{parameter.name}(, \w+)* : ", section(documented, "Parameters"), re.MULTILINE)


@pytest.mark.parametrize("cls", CLASSES)
def test_a_class_lists_its_public_attributes(cls):
    attributes = {name for name in public_attributes(cls) if not inspect.isfunction(getattr(cls, name, None))}
    described = re.findall(r"^([\w, ]+) : ", section(cls, "Attributes"), re.MULTILINE)
    assert set(", ".join(described).split(", ")) == attributes


def test_the_help_of_analyze_lists_every_method():
    assert [method for method in methods.REGISTRY if f"``{method}``" not in afib.analyze.__doc__] == []
