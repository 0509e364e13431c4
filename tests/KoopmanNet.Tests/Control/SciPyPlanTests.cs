using System.Text.Json;
using KoopmanNet.Control;
using static KoopmanNet.Tests.Control.Loops;

namespace KoopmanNet.Tests.Control;

/// <summary>A whole plan, against SciPy's SLSQP on the problem as the manual states it.</summary>
public class SciPyPlanTests
{
    private const string Script = """
        import json
        import numpy as np
        from scipy.optimize import minimize

        A, B = np.array([[0.9, 0.2], [-0.1, 0.8]]), np.array([[1, 0.5], [-0.3, 1]])
        horizon, start, initial, wanted = 9, np.array([0.5, -0.2]), np.array([0.1, 0]), 2

        def states(plan):
            rows = [start]
            for u in plan.reshape(horizon, 2):
                rows.append(A @ rows[-1] + B @ u)
            return np.array(rows[1:])

        def changes(plan):
            return np.diff(np.vstack([initial, plan.reshape(horizon, 2)]), axis=0)

        def cost(plan):
            error = states(plan)[:, 0] - wanted
            return 2 * np.sum(error**2) + 0.3 * np.sum(plan[1::2] ** 2) + np.sum([0.5, 0.1] * changes(plan) ** 2)

        def slack(plan):
            return np.concatenate([0.1 - changes(plan)[:, 0], changes(plan)[:, 0] + 0.05, states(plan)[:, 1] + 0.3])

        best = minimize(
            cost, np.tile(initial, horizon), method="SLSQP", jac="3-point", tol=1e-13,
            bounds=[(-1, 0.3), (-0.2, 0.25)] * horizon, constraints={"type": "ineq", "fun": slack},
        )
        print(json.dumps(list(best.x)))
        """;

    [SkippableFact]
    public void It_is_the_best_under_limits_on_inputs_on_a_rate_and_on_a_state()
    {
        double[,] a =
        {
            { 0.9, 0.2 },
            { -0.1, 0.8 },
        };
        double[,] b =
        {
            { 1, 0.5 },
            { -0.3, 1 },
        };
        var options = new ControlOptions
        {
            Horizon = 9,
            Track = Of("p", 2.0),
            Effort = Of("v", 0.3),
            Rate = new Dictionary<string, double> { ["u"] = 0.5, ["v"] = 0.1 },
            Limits = new Dictionary<string, (double, double)>
            {
                ["u"] = (-1, 0.3),
                ["v"] = (-0.2, 0.25),
                ["q"] = (-0.3, double.PositiveInfinity),
            },
            RateLimits = Of("u", (-0.05, 0.1)),
            Initial = Of("u", 0.1),
        };
        var controller = new PredictiveController(Fit(a, b, ["p", "q"], ["u", "v"]), options);

        Assert.Equal(ControlStatus.StateLimit, controller.Step([0.5, -0.2], [2], new double[2]));

        // The limit on q is hard for SciPy, and gives way a little here.
        double[] expected = JsonSerializer.Deserialize<double[]>(PythonScript.Run(Script))!;
        Assert.Equal(expected, controller.Plan.ToArray(), (x, y) => Math.Abs(x - y) < 1e-5);
    }
}
