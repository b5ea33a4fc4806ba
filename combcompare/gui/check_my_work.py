"""What is wrong with a number, a column or a workbook."""


def page() -> None:
    raise NotImplementedError
