using KoopmanNet.Models;
using static TorchSharp.torch;

namespace KoopmanNet.Training;

/// <summary>Every product of one-variable polynomials up to a total degree. It has nothing to train.</summary>
internal sealed class PolynomialModule : LayerModule
{
    private readonly PolynomialLayer layer;

    /// <summary>
    /// [degree, terms]: each term is the product of its column's entries in the table of one-variable polynomials.
    /// A term with fewer factors is filled up with entry 0, which is p₀ = 1.
    /// </summary>
    private readonly Tensor factors;

    public PolynomialModule(PolynomialLayer layer)
        : base(nameof(PolynomialModule))
    {
        this.layer = layer;
        long[,] entries = new long[layer.Degree, layer.Outputs];
        for (int term = 1; term < layer.Outputs; term++)
        {
            int place = 0;
            for (int part = term; part > 0; part = layer.Terms[part].Parent)
            {
                entries[place, term] = (layer.Terms[part].Power * layer.Inputs) + layer.Terms[part].Variable;
                place++;
            }
        }
        factors = tensor(entries, device: CPU).AsOwnedBuffer();
        RegisterComponents();
    }

    public override Tensor forward(Tensor input)
    {
        var table = OneVariablePolynomials(input);
        var product = table.index_select(-1, factors[0]);
        for (int place = 1; place < layer.Degree; place++)
            product *= table.index_select(-1, factors[place]);
        return product;
    }

    public override Layer ToLayer() => layer;

    /// <summary>pₖ of each variable, at entry k · variables + variable, by pₖ₊₁ = A · x · pₖ − B · pₖ₋₁.</summary>
    private Tensor OneVariablePolynomials(Tensor x)
    {
        List<Tensor> polynomials = [ones_like(x)];
        var previous = zeros_like(x);
        foreach (var (a, b) in layer.Recurrence)
        {
            var current = polynomials[^1];
            polynomials.Add((a * x * current) - (b * previous));
            previous = current;
        }
        return cat(polynomials, -1);
    }
}
