import numpy as np

from trbbench.solver.plus.model.local_model import QUARTIC, REACH
from trbbench.solver.plus.model.vector_model import VectorModel
from trbbench.solver.plus.state import Belief, Noise, Position, Search, Task
from trbbench.solver.plus.state.task import Outputs


def test_every_output_is_fitted_as_a_dense_solve_fits_it():
    rng, n, m, delta = np.random.default_rng(3), 3, 11, 0.5
    points = np.vstack([np.zeros(n), rng.normal(size=(m, n))])
    residuals = 0.1 + np.sin(points @ rng.normal(size=(n, 5))) + points[:, :1] ** 2
    costs, free = 0.5 * (residuals**2).sum(axis=1), np.full(n, 9.0)
    task = Task(loss=lambda r: (r, np.ones_like(r)), outputs=Outputs(residuals=5))
    at = Position(points[0], costs[0], np.array([-free, free]), np.ones(n))
    search = Search.begin(at, None, Belief(Noise(0.0)), task)
    search.history._digits = None
    for x, row in zip(points, np.column_stack([costs, residuals]), strict=True):
        search.history.note(x, row)
    model = VectorModel(search)
    model.fill(points, costs)
    model.refit(delta)

    def kernel(p):
        reach = model.smoother * REACH
        return p**2 + p**3 / reach**2 + QUARTIC * p**4 / reach**4

    y, step = points[1:] / delta, rng.normal(size=n)
    system = np.block([[kernel(y @ y.T), y], [y.T, np.zeros((n, n))]])
    changes = np.vstack([residuals[1:] - residuals[0], np.zeros((n, 5))])
    weights, slopes = np.split(np.linalg.solve(system, changes), [m])
    np.testing.assert_allclose(search.belief.jacobian, slopes.T / delta, rtol=1e-5)
    np.testing.assert_allclose(model._bend(delta * step)[1:], kernel(y @ step) @ weights, rtol=1e-5)
