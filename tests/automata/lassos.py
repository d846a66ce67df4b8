"""LTL on one lasso, straight from the definitions."""

from rpnx.ir import formula as f


def satisfies(formula, length, loop, atom_holds):
    """Positions run from 0 to `length - 1`, and then from `loop` again. `atom_holds` takes an atom and a position."""

    def future(position):
        return [*range(position, length), *range(loop, position)]

    def until(left, right):
        return [next((right[j] for j in future(i) if right[j] or not left[j]), False) for i in range(length)]

    def negated(values):
        return [not value for value in values]

    def values(part):
        if isinstance(part, f.Atom):
            return [atom_holds(part, position) for position in range(length)]
        operands = [values(operand) for operand in part.operands]
        match part:
            case f.Constant(value):
                return [value] * length
            case f.Not():
                return negated(*operands)
            case f.And() | f.Or():
                return list(map(all if isinstance(part, f.And) else any, zip(*operands, strict=True)))
            case f.Iff():
                return [left == right for left, right in zip(*operands, strict=True)]
            case f.Next():
                return [*operands[0][1:], operands[0][loop]]
            case f.Finally():
                return until([True] * length, *operands)
            case f.Globally():
                return negated(until([True] * length, negated(*operands)))
            case f.Until():
                return until(*operands)
            case f.Release():
                return negated(until(*map(negated, operands)))

    return values(formula)[0]
