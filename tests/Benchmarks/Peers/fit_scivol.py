"""Times scivol on a zero-mean Gaussian GARCH(1,1)-DCC(1,1). Usage: fit_scivol.py returns.csv"""

import json
import statistics
import sys
import time

try:
    import numpy
    import scivol
except ImportError:
    sys.exit(3)

MEASURED_SECONDS = 2


def fit(returns: numpy.ndarray) -> dict[str, object]:
    margins = [(scivol.GARCH(1, 1) + scivol.Normal()).fit(column) for column in numpy.ascontiguousarray(returns.T)]
    joint = scivol.DCC(1, 1).fit(returns, univariate_results=margins, compute_se=False)
    return {
        "margins": [dict(zip(("omega", "alpha1", "beta1"), margin.params)) for margin in margins],
        "joint": dict(zip(("a1", "b1"), joint.theta)),
    }


def main() -> None:
    returns = numpy.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
    fit(returns[:500, :2])  # Loads what scivol imports lazily.
    times: list[float] = []
    while sum(times) < MEASURED_SECONDS:
        start = time.perf_counter()
        estimates = fit(returns)
        times.append(time.perf_counter() - start)
    print(json.dumps({"seconds": statistics.median(times), **estimates}))


main()
