using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Models;

/// <summary>Moves angles by whole turns: y = x + shifts · ⌊turns(x)⌋.</summary>
internal sealed class Wrap(Dense turns, Mat<double> shifts) : Layer(turns.Inputs, turns.Inputs)
{
    public const string Type = "wrap";

    private readonly LinearMap shift = new(shifts);

    public override int FormatVersion => ModelFormat.PlantVersion;

    public static Wrap Read(StoredLayer stored)
    {
        var turns = Dense.Read(stored.Part("turns", stored.Inputs));
        return new(turns, stored.Archive.Matrix(stored.Name + ".shifts", stored.Inputs, turns.Outputs));
    }

    public override void Apply(in Mat<double> x, in Mat<double> y)
    {
        using var scratch = Scratch.Open();
        var counts = scratch.Take(turns.Outputs, x.Cols);
        turns.Apply(x, counts);
        for (int i = 0; i < counts.Rows; i++)
        {
            foreach (ref double count in counts.Row(i))
                count = Math.Floor(count);
        }
        SingleSample.Copy(x, y);
        shift.Apply(counts, y, add: true);
    }

    /// <summary>A jump of a whole turn is no change of the angle.</summary>
    public override Mat<double> Tangent(Mat<double> point, Mat<double> directions) => directions;

    public override void PullBack(in Mat<double> points, in Mat<double> byOutputs, in Mat<double> byInputs) =>
        byOutputs.CopyTo(byInputs);

    public override void Write(ArchiveWriter file, string name)
    {
        file.Json.WriteString("type", Type);
        turns.WriteArrays(file, name + ".turns");
        file.Add(name + ".shifts", shift.Matrix);
    }

    public override Operation Operations(string name, Operation x)
    {
        var counts = new Elementwise(ElementFunction.Floor, turns.Operations(name + ".turns", x));
        return new MatrixProduct(name + ".shifts", shift.Matrix, counts, addend: x);
    }
}
