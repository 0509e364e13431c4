using System.Runtime.CompilerServices;
using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Models;

/// <summary>y = min(max(x, lower), upper), for each feature.</summary>
internal sealed class Saturation(double[] lower, double[] upper) : Layer(lower.Length, lower.Length)
{
    public const string Type = "saturation";

    public double[] Lower { get; } = lower;

    public double[] Upper { get; } = upper;

    public override int FormatVersion => 2;

    public static Saturation Read(StoredLayer stored) =>
        new(stored.Vector("lower", stored.Inputs), stored.Vector("upper", stored.Inputs));

    public override void Apply(in Mat<double> x, in Mat<double> y)
    {
        if (x.IsSingle() && y.IsSingle())
        {
            var values = x.Features();
            var limited = y.Features();
            for (int i = 0; i < values.Length; i++)
                limited[i] = Limited(values[i], i);
            return;
        }
        for (int i = 0; i < Inputs; i++)
        {
            var values = x.Row(i);
            var limited = y.Row(i);
            for (int sample = 0; sample < values.Length; sample++)
                limited[sample] = Limited(values[sample], i);
        }
    }

    public override Mat<double> Tangent(Mat<double> point, Mat<double> directions) =>
        Mat.Build(Inputs, directions.Cols, (i, j) => Limited(point[i, 0], i) == point[i, 0] ? directions[i, j] : 0);

    public override void PullBack(in Mat<double> points, in Mat<double> byOutputs, in Mat<double> byInputs)
    {
        byOutputs.CopyTo(byInputs);
        for (int i = 0; i < Inputs; i++)
        {
            for (int point = 0; point < points.Cols; point++)
            {
                if (Limited(points[i, point], i) == points[i, point])
                    continue;
                for (int column = point; column < byInputs.Cols; column += points.Cols)
                    byInputs[i, column] = 0;
            }
        }
    }

    public override void Write(ArchiveWriter file, string name)
    {
        file.Json.WriteString("type", Type);
        file.Add(name + ".lower", Lower);
        file.Add(name + ".upper", Upper);
    }

    /// <summary>y = upper − relu(upper − lower − relu(x − lower)).</summary>
    public override Operation Operations(string name, Operation x)
    {
        double[] zeros = new double[Inputs];
        double[] ones = [.. zeros.Select(_ => 1.0)];
        double[] minusOnes = [.. zeros.Select(_ => -1.0)];
        double[] minusLower = [.. Lower.Select(limit => -limit)];
        double[] widths = [.. Upper.Zip(Lower, (high, low) => high - low)];

        var aboveLower = Relu(new Rescaling(name + ".lower", x, minusLower, ones, zeros));
        var belowUpper = Relu(new Rescaling(name + ".width", aboveLower, zeros, minusOnes, widths));
        return new Rescaling(name + ".upper", belowUpper, zeros, minusOnes, Upper);

        static Operation Relu(Operation value) => new Elementwise(ElementFunction.Relu, value);
    }

    /// <summary>NaN passes, so that it is not hidden.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Limited(double value, int feature)
    {
        if (value < Lower[feature])
            return Lower[feature];
        return value > Upper[feature] ? Upper[feature] : value;
    }
}
