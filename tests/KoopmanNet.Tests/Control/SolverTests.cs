using KoopmanNet.Control;
using KoopmanNet.Control.Solver;
using KoopmanNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace KoopmanNet.Tests.Control;

public class SolverTests
{
    [Fact]
    public void It_agrees_with_trying_every_active_set_from_any_warm_start()
    {
        var program = new QuadraticProgram(variables: 3, constraints: 5);
        var solver = new ActiveSetSolver(program);
        for (int seed = 0; seed < 150; seed++)
        {
            Randomise(program, seed, softRows: 2);
            Assert.True(solver.Solve());
            Assert.InRange((SolutionOf(solver) - ByEnumeration(program)).InfinityNorm(), 0, 1e-9);
        }
    }

    [Fact]
    public void A_large_solution_meets_the_optimality_conditions()
    {
        var program = new QuadraticProgram(variables: 30, constraints: 70);
        var solver = new ActiveSetSolver(program);
        for (int seed = 0; seed < 20; seed++)
        {
            Randomise(program, seed, softRows: 20);
            Assert.True(solver.Solve());

            var x = SolutionOf(solver);
            var a = RowsOf(program);
            var values = a * x;
            var gradient = (HessianOf(program) * x) + Vector<double>.Build.Dense(program.Gradient);
            List<Vector<double>> outwardNormals = [];
            foreach (var (row, bounds) in program.Bounds.Index())
            {
                if (program.Softness[row] > 0)
                {
                    gradient += a.Row(row) * bounds.Excess(values[row]) / program.Softness[row];
                    continue;
                }
                Assert.Equal(0, bounds.Excess(values[row]), 1e-9);
                if (Math.Min(bounds.Upper - values[row], values[row] - bounds.Lower) < 1e-9)
                    outwardNormals.Add(a.Row(row) * Math.Sign(values[row]));
            }

            // The gradient is balanced by the active constraints alone, and each of them pushes inwards.
            var normals = Matrix<double>.Build.DenseOfColumnVectors(outwardNormals);
            var multipliers = normals.QR().Solve(-gradient);
            Assert.InRange((gradient + (normals * multipliers)).InfinityNorm(), 0, 1e-8);
            Assert.True(multipliers.Minimum() > 0);
        }
    }

    /// <summary>Each variable is at its limit and its rate limit at once, as in a plan that ramps to a limit.</summary>
    [Fact]
    public void Constraints_that_depend_on_each_other_are_met_exactly()
    {
        const int Size = 12;
        var program = new QuadraticProgram(Size, 2 * Size);
        var solver = new ActiveSetSolver(program);
        foreach (int direction in new[] { 1, -1, 1 })
        {
            for (int i = 0; i < Size; i++)
            {
                program.Hessian[i, i] = 1;
                program.Gradient[i] = -100 * direction;
                program.Constraints[2 * i, i] = 1;
                program.Bounds[2 * i] = new(-1, 1);
                program.Constraints[(2 * i) + 1, i] = 1;
                if (i > 0)
                    program.Constraints[(2 * i) + 1, i - 1] = -1;
                program.Bounds[(2 * i) + 1] = new(-0.25, 0.25);
            }
            Assert.True(solver.Solve());
            for (int i = 0; i < Size; i++)
                Assert.Equal(direction * Math.Min(1, 0.25 * (i + 1)), solver.Solution[i], 1e-10);
        }
    }

    [Fact]
    public void It_says_when_it_ran_out_of_iterations_and_goes_on_from_there()
    {
        var program = new QuadraticProgram(variables: 30, constraints: 70);
        Randomise(program, seed: 1, softRows: 0);
        var patient = new ActiveSetSolver(program);
        var hasty = new ActiveSetSolver(program) { MostIterations = 20 };

        Assert.True(patient.Solve());
        Assert.False(hasty.Solve());
        Assert.Contains(true, Enumerable.Range(0, 10).Select(_ => hasty.Solve()));
        Assert.InRange((SolutionOf(hasty) - SolutionOf(patient)).InfinityNorm(), 0, 1e-9);
    }

    /// <summary>Zero meets the hard constraints. The first rows are the soft ones, and it may not meet those.</summary>
    private static void Randomise(QuadraticProgram program, int seed, int softRows)
    {
        var rng = new Rng(seed);
        int size = program.Gradient.Length;
        var root = Planted.Normal(size, size, seed + 1000);
        root.TimesTransposed(root).Plus(Mat.Identity(size), 0.1).Data.CopyTo(program.Hessian.Values, 0);
        Planted.Normal(1, size, seed + 2000).Times(10).Data.CopyTo(program.Gradient, 0);
        Planted.Normal(program.Bounds.Length, size, seed + 3000).Data.CopyTo(program.Constraints.Values, 0);
        for (int row = 0; row < program.Bounds.Length; row++)
        {
            var bounds = new Bounds(rng.Uniform(-1, -0.1), rng.Uniform(0.1, 1));
            program.Bounds[row] = row < softRows ? bounds.From(2 * rng.Normal()) : bounds;
            program.Softness[row] = row < softRows ? rng.Uniform(0.01, 1) : 0;
        }
    }

    private static Vector<double> SolutionOf(ActiveSetSolver solver) =>
        Vector<double>.Build.Dense(solver.Solution.ToArray());

    private static Matrix<double> HessianOf(QuadraticProgram program) =>
        Matrix<double>.Build.DenseOfRowMajor(program.Gradient.Length, program.Gradient.Length, program.Hessian.Values);

    private static Matrix<double> RowsOf(QuadraticProgram program) =>
        Matrix<double>.Build.DenseOfRowMajor(
            program.Bounds.Length,
            program.Gradient.Length,
            program.Constraints.Values
        );

    /// <summary>Holds each constraint at either bound or at none, in every way, and keeps the cheapest point.</summary>
    private static Vector<double> ByEnumeration(QuadraticProgram program)
    {
        var hessian = HessianOf(program);
        var gradient = Vector<double>.Build.Dense(program.Gradient);
        var a = RowsOf(program);
        int size = gradient.Count;
        return Enumerable.Range(0, (int)Math.Pow(3, a.RowCount)).Select(Stationary).MinBy(Cost)!;

        Vector<double> Stationary(int choice)
        {
            var system = Matrix<double>.Build.DenseIdentity(size + a.RowCount);
            var right = Vector<double>.Build.Dense(system.RowCount);
            system.SetSubMatrix(0, 0, hessian);
            right.SetSubVector(0, size, -gradient);
            for (int row = 0; row < a.RowCount; row++, choice /= 3)
            {
                if (choice % 3 == 0)
                    continue;
                system.SetRow(size + row, 0, size, a.Row(row));
                system.SetColumn(size + row, 0, size, a.Row(row));
                system[size + row, size + row] = -program.Softness[row];
                right[size + row] = choice % 3 == 1 ? program.Bounds[row].Lower : program.Bounds[row].Upper;
            }
            return system.Solve(right).SubVector(0, size);
        }

        double Cost(Vector<double> x)
        {
            double cost = (x * hessian * x / 2) + (gradient * x);
            foreach (var (row, value) in (a * x).Index())
            {
                double excess = program.Bounds[row].Excess(value);
                if (program.Softness[row] > 0)
                    cost += excess * excess / program.Softness[row] / 2;
                else if (!(Math.Abs(excess) < 1e-11))
                    return double.PositiveInfinity;
            }
            return cost;
        }
    }
}
