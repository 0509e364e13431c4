namespace KoopmanNet.Export;

/// <summary>A small C function on arrays of the type "real", the last of which it writes.</summary>
/// <param name="Name">Its name in C.</param>
/// <param name="Definition">Its text.</param>
/// <param name="Calls">The kernels that must be defined before it.</param>
internal sealed record Kernel(string Name, string Definition, params Kernel[] Calls)
{
    public static Kernel Copy { get; } = EntryByEntry("copy", "const real *x, ", "y[i] = x[i];");

    public static Kernel Fill { get; } = EntryByEntry("fill", "real value, ", "y[i] = value;");

    public static Kernel Add { get; } = EntryByEntry("add", "const real *x, ", "y[i] += x[i];");

    public static Kernel Subtract { get; } = EntryByEntry("subtract", "const real *x, ", "y[i] -= x[i];");

    public static Kernel Rescale { get; } =
        EntryByEntry(
            "rescale",
            "const real *before, const real *factor, const real *after, ",
            "y[i] = (y[i] + before[i]) * factor[i] + after[i];"
        );

    public static Kernel AddProduct { get; } =
        new(
            "add_product",
            """
            /* y += matrix * x, for a matrix that is stored column after column. */
            static inline void add_product(int rows, int columns, const real *matrix, const real *x, real *y)
            {
                for (int j = 0; j < columns; j++) {
                    const real *column = matrix + j * rows;
                    real factor = x[j];
            #if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__OPTIMIZE_SIZE__)
            #pragma GCC unroll 8 /* Left alone, GCC unrolls 16 rows before it vectorises them, and takes twice as long. */
            #endif
                    for (int i = 0; i < rows; i++)
                        y[i] += column[i] * factor;
                }
            }
            """
        );

    public static Kernel ChainProducts { get; } =
        new(
            "chain_products",
            """
            /* Each term of a polynomial basis is an earlier term times an entry of the table. */
            static inline void chain_products(int n, const int *parents, const int *factors, const real *table, real *y)
            {
                y[0] = 1;
                for (int i = 1; i < n; i++)
                    y[i] = y[parents[i]] * table[factors[i]];
            }
            """
        );

    public static Kernel Push { get; } =
        new(
            "push",
            """
            /* Drops the oldest row of a history of n numbers, and appends another. */
            static inline void push(int n, int width, const real *row, real *history)
            {
                for (int i = width; i < n; i++)
                    history[i - width] = history[i];
                copy(width, row, history + n - width);
            }
            """,
            Copy
        );

    /// <summary>A kernel that runs one statement for each i below n.</summary>
    public static Kernel EntryByEntry(string name, string parameters, string statement)
    {
        string declaration = $"static inline void {name}(int n, {parameters}real *y)";
        return new(name, CText.Function(declaration, ["for (int i = 0; i < n; i++)", $"    {statement}"]));
    }
}
