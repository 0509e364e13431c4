namespace KoopmanNet.Export;

/// <summary>
/// SiLU and tanh by arithmetic alone. A compiler can vectorise that, and cannot vectorise calls of exp, which would
/// take most of a network's time.
/// </summary>
internal static class SigmoidKernels
{
    private static readonly Kernel Limit = new(
        "limit",
        """
        /* A sigmoid is 0 or 1 to 17 digits beyond 40. */
        static inline real limit(real x)
        {
            const real most = 40;
            real below = x > most ? most : x;
            return below < -most ? -most : below;
        }
        """
    );

    public static Kernel Silu(ExportPrecision precision) =>
        new(
            "apply_silu",
            """
            /* y / (1 + exp(-y)). With the comparisons in a loop of their own, both loops vectorise. */
            static inline void apply_silu(int n, real *work, real *y)
            {
                for (int i = 0; i < n; i++)
                    work[i] = limit(-y[i]);
                for (int i = 0; i < n; i++)
                    y[i] /= 2 + exp_minus_one(work[i]);
            }
            """,
            Limit,
            ExpMinusOne(precision)
        );

    public static Kernel Tanh(ExportPrecision precision) =>
        new(
            "apply_tanh",
            """
            /* (exp(2y) - 1) / (exp(2y) + 1). With the comparisons in a loop of their own, both loops vectorise. */
            static inline void apply_tanh(int n, real *y)
            {
                for (int i = 0; i < n; i++)
                    y[i] = limit(2 * y[i]);
                for (int i = 0; i < n; i++) {
                    real e = exp_minus_one(y[i]);
                    y[i] = e / (e + 2);
                }
            }
            """,
            Limit,
            ExpMinusOne(precision)
        );

    /// <summary>
    /// Taylor's series to degree d leaves eˣ with a relative error of |x|ᵈ⁺¹ / ((d + 1)! · 32ᵈ). A sigmoid's slope is
    /// below e^−|x|, so its own error is at most 0.2 / 32ᵈ: under the rounding of float at 5, and of double at 10.
    /// </summary>
    private static Kernel ExpMinusOne(ExportPrecision precision)
    {
        int degree = precision == ExportPrecision.Float32 ? 5 : 10;
        List<string> statements = ["real r = x / 32;", $"real e = {Coefficient(degree)};"];
        for (int power = degree - 1; power >= 1; power--)
            statements.Add($"e = e * r + {Coefficient(power)};");
        statements.Add("e *= r;");
        statements.AddRange(Enumerable.Repeat("e *= e + 2;", 5));
        statements.Add("return e;");

        const string Declaration = """
            /* exp(x) - 1, as closely as a sigmoid needs it: Taylor's series at x / 32, doubled five times. */
            static inline real exp_minus_one(real x)
            """;
        return new("exp_minus_one", CText.Function(Declaration, statements));

        string Coefficient(int power)
        {
            int factorial = Enumerable.Range(1, power).Aggregate((product, factor) => product * factor);
            return power == 1 ? "1" : $"{CText.Literal(1, precision)} / {factorial}";
        }
    }
}
