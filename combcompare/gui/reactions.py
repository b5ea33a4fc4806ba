"""ΔH, ΔU, ΔG and K of an equation."""


def page() -> None:
    raise NotImplementedError
