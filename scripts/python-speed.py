"""Times the Python package: building a large instance, a tiny call, and Ctrl-C.

Run it where robcol and networkx are installed. Each figure is the median and the worst of its runs.
"""

import random
import signal
import statistics
import threading
import time
from collections.abc import Callable

import networkx

import robcol


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def seconds_after_interrupt(instance: robcol.Instance, delay: float) -> float:
    timer = threading.Timer(delay, signal.raise_signal, [signal.SIGINT])
    started = time.perf_counter()
    timer.start()
    try:
        robcol.solve(instance)
    except KeyboardInterrupt:
        return time.perf_counter() - started - delay
    timer.cancel()
    raise RuntimeError("the solve ended before the interrupt")


def report(work: str, times: list[float]) -> None:
    median, worst = 1000 * statistics.median(times), 1000 * max(times)
    print(f"{work}: {median:.1f} ms, at worst {worst:.1f} ms")


def time_graph(work: str, graph: networkx.Graph) -> None:
    report(work, [seconds(lambda: robcol.from_networkx(graph, colors=10)) for _ in range(5)])


def solve_tiny() -> None:
    robcol.solve(robcol.Instance(4, [(0, 1), (1, 2)], {(0, 2): 0.5, (2, 3): 0.1}, colors=2))


def main() -> None:
    graph = networkx.gnm_random_graph(10_000, 100_000, seed=0)
    time_graph("100,000 edges", graph)
    draws = random.Random(0)
    networkx.set_edge_attributes(graph, {link: draws.random() for link in graph.edges}, "penalty")
    time_graph("100,000 penalties", graph)

    report("a tiny instance, built and solved", [seconds(solve_tiny) for _ in range(200)])

    families = [(120, 8, 0.1), (500, 80, 0.5), (1000, 334, 0.5), (1000, 20, 0.1)]
    instances = [robcol.generate(vertices=n, colors=k, density=p) for n, k, p in families]
    waits = [seconds_after_interrupt(own, delay) for own in instances for delay in (0.1, 1, 4)]
    report("Ctrl-C", waits)


if __name__ == "__main__":
    main()
