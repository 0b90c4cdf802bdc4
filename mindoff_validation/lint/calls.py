"""Which `code=` arguments in the source are ours, judging by what each module imports."""

import ast
from collections.abc import Iterator
from pathlib import Path

# What a name can stand for. These names are ours wherever they were imported from.
_KIT, _KIT_CLASS, _RESPONSES, _ERROR = _OURS = (
    "mo_validation_kit",
    "MindoffValidator",
    "mo_response_kit",
    "MindoffValidationError",
)
# Other libraries have a Rule too, so this name is ours only where it comes from our package.
_RULE = "Rule"
_PACKAGE = "mindoff_validation"


class Module:
    """What one file binds and calls. Scopes are not told apart."""

    def __init__(self, path: Path, tree: ast.Module) -> None:
        self.name = path.parent.name if path.stem == "__init__" else path.stem
        self.meanings: dict[str, str] = {}
        self.words: set[str] = set()
        self._package = path.parent.name
        self._bindings: list[ast.AST] = []
        self._calls: list[tuple[ast.expr, ast.expr]] = []
        self._class_codes: list[tuple[str, ast.expr]] = []
        for node in ast.walk(tree):
            self._note(node)

    def _note(self, node: ast.AST) -> None:
        match node:
            case ast.Constant(value=str(word)):
                self.words.add(word.upper())
            case ast.Name(id=word) | ast.Attribute(attr=word):  # The member of an enum of codes.
                self.words.add(word)
            case ast.Call(func=function, keywords=keywords):
                self._calls += [(function, each.value) for each in keywords if each.arg == "code"]
            case ast.Import() | ast.ImportFrom():
                self._bindings.append(node)
            case ast.Assign(targets=targets, value=ast.Name() | ast.Attribute() | ast.Call()):
                self._bindings.append(ast.Assign(targets, _callee_only(node.value)))
            case ast.AnnAssign(target=target, value=ast.expr() as value):
                self._bindings.append(ast.Assign([target], _callee_only(value)))
            case ast.ClassDef(name=name, bases=bases):
                self._bindings += [ast.Assign([ast.Name(name)], base) for base in bases]
                self._class_codes += [(name, code) for code in _codes_for_base(node)]

    def learn(self, exported: dict[tuple[str, str], str]) -> bool:
        """Find the names that stand for something of ours. True if there were new ones."""
        known = len(self.meanings)
        for binding in self._bindings:
            if isinstance(binding, ast.ImportFrom):
                source = (binding.module or self._package).rpartition(".")[2]
                for alias in binding.names:
                    meaning = (
                        alias.name if alias.name in _OURS else exported.get((source, alias.name))
                    )
                    self._bind(alias.asname or alias.name, meaning)
                if not binding.level and _is_in_package(binding.module):
                    self._learn_rule(binding.names)
            elif isinstance(binding, ast.Import):
                for alias in binding.names:
                    if _is_in_package(alias.name):
                        self._bind(alias.asname or _PACKAGE, _PACKAGE)
            elif isinstance(binding, ast.Assign):
                for target in binding.targets:
                    self._bind(_last_name(target), self._meaning(binding.value))
        exported.update({(self.name, name): meaning for name, meaning in self.meanings.items()})
        return len(self.meanings) > known

    def _learn_rule(self, imported: list[ast.alias]) -> None:
        """Among names imported from our package, find `Rule` and the module that holds it."""
        for alias in imported:
            if alias.name in (_RULE, "*"):
                self._bind(alias.asname or _RULE, _RULE)
            elif alias.name == "rules":
                self._bind(alias.asname or alias.name, _PACKAGE)

    def _bind(self, name: str, meaning: str | None) -> None:
        if name and meaning:
            self.meanings.setdefault(name, meaning)

    def _meaning(self, node: ast.expr) -> str | None:
        if isinstance(node, ast.Call):
            return _KIT if self._meaning(node.func) == _KIT_CLASS else None
        name = _last_name(node)
        if isinstance(node, ast.Attribute) and name in (_RULE, "rules"):
            if self._meaning(node.value) == _PACKAGE:
                return _RULE if name == _RULE else _PACKAGE
            if name == _RULE:
                return None
        return name if name in _OURS else self.meanings.get(name)

    def codes(self) -> Iterator[tuple[int, str]]:
        """The line and text of each literal code that is given to one of our calls."""
        for function, argument in self._calls:
            if self._is_ours(function):
                yield from _literals(argument)
        for name, argument in self._class_codes:
            if self.meanings.get(name) == _ERROR:
                yield from _literals(argument)

    def _is_ours(self, function: ast.expr) -> bool:
        if self._meaning(function) in (_ERROR, _RULE):
            return True
        if not isinstance(function, ast.Attribute):
            return False
        owner, method = self._meaning(function.value), function.attr
        if owner == _KIT:
            return method.startswith("ensure") or method in ("aggregate", "finalize")
        return owner == _RESPONSES and method == "json_response"


def _is_in_package(module: str | None) -> bool:
    return module is not None and module.partition(".")[0] == _PACKAGE


def _codes_for_base(cls: ast.ClassDef) -> Iterator[ast.expr]:
    """What a class's `__init__` gives as the code, to its base or to itself."""
    for method in cls.body:
        if isinstance(method, ast.FunctionDef) and method.name == "__init__":
            codes = filter(None, map(_code_given, ast.walk(method)))
            yield from dict.fromkeys(_resolved(code, method, cls) for code in codes)


def _code_given(node: ast.AST) -> ast.expr | None:
    match node:
        case ast.Call(func=ast.Attribute(attr="__init__"), keywords=keywords):
            return next((each.value for each in keywords if each.arg == "code"), None)
        case ast.Call(
            ast.Attribute(ast.Name("kwargs"), "setdefault"), [ast.Constant("code"), code]
        ):
            return code
        case ast.Assign(targets=[ast.Attribute(value=ast.Name("self"), attr="code")]):
            return node.value
        case ast.Assign(targets=[ast.Subscript(ast.Name("kwargs"), ast.Constant("code"))]):
            return node.value
    return None


def _resolved(code: ast.expr, method: ast.FunctionDef, cls: ast.ClassDef) -> ast.expr:
    """A parameter's default or the class's attribute, where `code` names one."""
    if isinstance(code, ast.Name):
        parameters = method.args
        defaults = [
            *zip(reversed(parameters.args), reversed(parameters.defaults), strict=False),
            *zip(parameters.kwonlyargs, parameters.kw_defaults, strict=True),
        ]
        return next((value for each, value in defaults if value and each.arg == code.id), code)
    if isinstance(code, ast.Attribute) and _last_name(code.value) in ("self", cls.name):
        for statement in cls.body:
            match statement:
                case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value):
                    if value and name == code.attr:
                        return value
    return code


def _callee_only(value: ast.expr) -> ast.expr:
    """Without its arguments, so that the rest of the tree can be freed."""
    return ast.Call(value.func, [], []) if isinstance(value, ast.Call) else value


def _last_name(node: ast.expr) -> str:
    return node.id if isinstance(node, ast.Name) else getattr(node, "attr", "")


def _literals(node: ast.expr) -> Iterator[tuple[int, str]]:
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.lineno, node.value
    elif isinstance(node, ast.IfExp):
        yield from _literals(node.body)
        yield from _literals(node.orelse)
