"""Compiles an expression into a function of one row's values."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

from sgq.store.terms import Term
from sgq.translator.algebra import Call, Exists, Expression, Variable
from sgq.translator.context import Context
from sgq.translator.scalars.functions import FUNCTIONS
from sgq.translator.scalars.values import ExpressionError, Value, boolean, truth, value_of

Row: TypeAlias = Sequence[Value | None]
RowFunction: TypeAlias = Callable[[Row], Value]

# Their result differs from one solution to the next, so each gets the solution's number as an input.
VOLATILE = frozenset(["RAND", "UUID", "STRUUID", "BNODE"])
ROW_NUMBER = Variable("#row")


class Compiler:
    """`places` says where in a row each variable, and the outcome of each EXISTS, stands."""

    def __init__(self, context: Context, places: Mapping[Variable | Exists, int]) -> None:
        self._context = context
        self._places = places

    def compile(self, expression: Expression) -> RowFunction:
        if isinstance(expression, Variable | Exists):
            return _input(self._places[expression])
        if isinstance(expression, str):
            return _constant(expression)
        name, arguments = expression.name, [self.compile(each) for each in expression.arguments]
        match name:
            case "&&" | "||":
                return _connective(arguments, decisive=name == "||")
            case "IN":
                equal, tested = FUNCTIONS["="], arguments[0]
                return _connective([_strict(equal, [tested, other]) for other in arguments[1:]], decisive=True)
            case "BOUND":
                return _coalesce([lambda row: boolean(arguments[0](row) is not None), lambda _: boolean(False)])
            case "IF":
                return lambda row: arguments[1 if truth(arguments[0](row)) else 2](row)
            case "COALESCE":
                return _coalesce(arguments)
            case "NOW":
                return _constant(self._context.now)
            case "BNODE":
                return self._blank_node(arguments)
            case "IRI" | "URI" if self._context.query.base:
                arguments.append(_constant(self._context.query.base))
        # By the standard, a function that is not known fails like any other.
        return _strict(FUNCTIONS[name], arguments) if name in FUNCTIONS else _coalesce([])

    def _blank_node(self, arguments: Sequence[RowFunction]) -> RowFunction:
        """Within one solution, one label gives one blank node."""
        context, number = self._context, _input(self._places[ROW_NUMBER])

        def blank_node(row: Row) -> Value:
            if not arguments:
                return value_of(context.new_blank_node())
            label = FUNCTIONS["MD5"](arguments[0](row)).text
            return value_of(f"_:sgq{number(row).text}x{label}")

        return blank_node


def inputs_of(expression: Expression) -> list[Variable | Exists]:
    if isinstance(expression, Call):
        inputs = [each for argument in expression.arguments for each in inputs_of(argument)]
        return list(dict.fromkeys([*inputs, ROW_NUMBER] if expression.name in VOLATILE else inputs))
    return [expression] if isinstance(expression, Variable | Exists) else []


def _input(place: int) -> RowFunction:
    def read(row: Row) -> Value:
        value = row[place]
        if value is None:
            raise ExpressionError
        return value

    return read


def _constant(term: Term) -> RowFunction:
    value = value_of(term)
    return lambda _: value


def _strict(function: Callable[..., Value], arguments: Sequence[RowFunction]) -> RowFunction:
    if len(arguments) == 1:
        (only,) = arguments
        return lambda row: function(only(row))
    if len(arguments) == 2:
        left, right = arguments
        return lambda row: function(left(row), right(row))
    return lambda row: function(*[argument(row) for argument in arguments])


def _connective(operands: Sequence[RowFunction], *, decisive: bool) -> RowFunction:
    """One `decisive` operand settles the result, even if another fails."""

    def evaluate(row: Row) -> Value:
        failed = False
        for operand in operands:
            try:
                if truth(operand(row)) == decisive:
                    return boolean(decisive)
            except ExpressionError:
                failed = True
        if failed:
            raise ExpressionError
        return boolean(not decisive)

    return evaluate


def _coalesce(options: Sequence[RowFunction]) -> RowFunction:
    def evaluate(row: Row) -> Value:
        for option in options:
            try:
                return option(row)
            except ExpressionError:
                continue
        raise ExpressionError

    return evaluate
