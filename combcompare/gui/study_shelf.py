"""The bundled studies."""


def page() -> None:
    raise NotImplementedError
