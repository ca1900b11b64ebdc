from collections.abc import Callable, Iterator

def share(
    jobs: Iterator[Callable[[], object]], threads: int, failures: list[BaseException] | None = None
) -> None: ...
