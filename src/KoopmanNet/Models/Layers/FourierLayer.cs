using System.Numerics;
using System.Runtime.InteropServices;
using KoopmanNet.Numerics;
using KoopmanNet.Storage;

namespace KoopmanNet.Models;

/// <summary>[1, x, cos(W · x + phase)].</summary>
internal sealed class FourierLayer(Dense angles) : Layer(angles.Inputs, 1 + angles.Inputs + angles.Outputs)
{
    public const string Type = "fourier";

    public Dense Angles { get; } = angles;

    public override bool StartsWithConstant => true;

    public static FourierLayer Read(StoredLayer stored) => new(Dense.Read(stored));

    public override void Apply(in Mat<double> x, in Mat<double> y)
    {
        y.Row(0).Fill(1);
        x.CopyTo(y.RowRange(1, Inputs));
        var waves = y.RowRange(1 + Inputs, Angles.Outputs);
        Angles.Apply(x, waves);
        for (int i = 0; i < waves.Rows; i++)
        {
            var row = waves.Row(i);
            foreach (ref var lanes in MemoryMarshal.Cast<double, Vector<double>>(row))
                lanes = Vector.Cos(lanes);
            foreach (ref double rest in row[^(row.Length % Vector<double>.Count)..])
                rest = Math.Cos(rest);
        }
    }

    public override void Write(ArchiveWriter file, string name)
    {
        file.Json.WriteString("type", Type);
        Angles.WriteArrays(file, name);
    }

    public override Operation Operations(string name, Operation x) =>
        new Concatenation(startsWithOne: true, x, new Elementwise(ElementFunction.Cos, Angles.Operations(name, x)));
}
