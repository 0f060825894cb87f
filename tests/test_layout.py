"""What import-linter cannot check: that no modules import each other, even inside functions."""

import ast

import networkx

from tests.support import ROOT


def imports(node):
    """Those that can run, so not the ones for type checkers."""
    if isinstance(node, ast.ImportFrom):
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports(child)


def test_there_are_no_import_circles():
    files = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (ROOT / "weaklink").rglob("*.py")
    }
    graph = networkx.DiGraph(
        (module, name if name in files else name.rpartition(".")[0])
        for module, path in files.items()
        for name in imports(ast.parse(path.read_text(encoding="utf-8")))
    )
    assert graph.number_of_edges() > len(files)
    assert [own for own in networkx.strongly_connected_components(graph) if len(own) > 1] == []
