using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Models;

/// <summary>
/// [x; p] → [inner(x); p]. It carries earlier inputs past a dictionary, which lifts only the outputs.
/// </summary>
/// <param name="inner">One layer, which is no pipeline.</param>
/// <param name="passed">The numbers in p.</param>
internal sealed class Bypass(Layer inner, int passed) : Layer(inner.Inputs + passed, inner.Outputs + passed)
{
    public const string Type = "bypass";

    public Layer Inner => inner;

    public int Passed => passed;

    public override bool IsAffine => inner.IsAffine;

    public override bool StartsWithConstant => inner.StartsWithConstant;

    public static Bypass Read(StoredLayer stored)
    {
        int passed = stored.Fields["passed"].Integer(1, stored.Inputs - 1);
        var inner = stored with { Fields = stored.Fields["layer"], Inputs = stored.Inputs - passed };
        return new(Pipeline.ReadLayer(inner), passed);
    }

    public override void Apply(in Mat<double> x, in Mat<double> y)
    {
        inner.Apply(x.RowRange(0, inner.Inputs), y.RowRange(0, inner.Outputs));
        SingleSample.Copy(x.RowRange(inner.Inputs, passed), y.RowRange(inner.Outputs, passed));
    }

    public override Mat<double> Tangent(Mat<double> point, Mat<double> directions)
    {
        var ofInner = inner.Tangent(point.RowRange(0, inner.Inputs), directions.RowRange(0, inner.Inputs));
        return ofInner.Above(directions.RowRange(inner.Inputs, passed));
    }

    public override void Write(ArchiveWriter file, string name)
    {
        file.Json.WriteString("type", Type);
        file.Json.WriteNumber("passed", passed);
        file.Json.WriteStartObject("layer");
        inner.Write(file, name);
        file.Json.WriteEndObject();
    }

    public override Operation Operations(string name, Operation x)
    {
        var lifted = new Slice(x, 0, inner.Inputs);
        var unchanged = new Slice(x, inner.Inputs, passed);
        return new Concatenation(startsWithOne: false, inner.Operations(name, lifted), unchanged);
    }
}
