"""A reader can tell what each constant means and where its value comes from."""

import ast

from afib.common.paths import APP_ROOT

SOURCES = {
    str(path.relative_to(APP_ROOT)): path.read_text(encoding="utf-8")
    for folder in ("afib", "pages")
    for path in sorted((APP_ROOT / folder).rglob("*.py"))
}
STATEMENTS = [(path, statement) for path, source in SOURCES.items() for statement in ast.parse(source).body]


def comment_above(path, line_number):
    comment = []
    for line in reversed(SOURCES[path].splitlines()[: line_number - 1]):
        if not line.strip().startswith("#"):
            break
        comment.insert(0, line.strip(" #"))
    return " ".join(comment)


def test_no_line_defines_several_constants():
    assignments = [(path, statement) for path, statement in STATEMENTS if isinstance(statement, ast.Assign)]
    unpacking = [(path, node) for path, node in assignments if isinstance(node.targets[0], ast.Tuple)]
    assert [f"{path}:{node.lineno}" for path, node in unpacking if ast.unparse(node.targets[0]).isupper()] == []


def test_parameter_classes_are_frozen_and_give_each_values_meaning_and_origin():
    classes = [(path, node) for path, node in STATEMENTS if isinstance(node, ast.ClassDef)]
    classes = [(path, node) for path, node in classes if node.name.endswith("Parameters")]
    assert classes
    for path, cls in classes:
        assert "frozen=True" in ast.unparse(cls.decorator_list[0]), cls.name
        for field in (node for node in cls.body if isinstance(node, ast.AnnAssign)):
            meaning, _, origin = comment_above(path, field.lineno).partition("Origin:")
            assert meaning and origin, f"{path}:{field.lineno}"
