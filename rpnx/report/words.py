"""Users' text made safe to print, and numbers with their nouns."""

from rpnx.ir.formula import Property


def title_of(asked: Property) -> str:
    """With its fairness, where that has a bearing."""
    if not asked.fair or asked.kind != "ltl":
        return asked.title
    return f"{asked.title} (fair {' and '.join(fairness_of(asked))})"


def fairness_of(asked: Property) -> list[str]:
    if not asked.fair:
        return []
    from rpnx.frontends.formulas.formatting import format_fairness

    return list(map(format_fairness, asked.fair))


def plain(text: str) -> str:
    """A user's text with its control characters spelt out, so that it cannot steer a terminal."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
