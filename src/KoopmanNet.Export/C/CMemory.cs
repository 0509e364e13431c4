namespace KoopmanNet.Export;

/// <summary>
/// The bytes of data that a model in C needs. A compiler adds its code, and the registers that it saves.
/// </summary>
/// <param name="Constants">Read-only, so in flash on a microcontroller.</param>
/// <param name="Instance">The caller's struct.</param>
/// <param name="Stack">The local arrays of the function that has the most.</param>
internal sealed record CMemory(long Constants, long Instance, long Stack)
{
    // Half of what a thread has on Windows.
    private const long UsualStack = 512 * 1024;

    /// <summary>
    /// Whether a whole forecast, which keeps its struct on the stack too, runs on an ordinary thread.
    /// </summary>
    public bool FitsUsualStack => Instance + Stack <= UsualStack;

    public string ForecastStack => Size(Instance + Stack);

    public static CMemory Of(CModel code)
    {
        int number = code.Constants.BytesOfNumber;
        long instance = (long)(code.Parts.Dynamics.Side + code.Layout.DirectInputs) * number;
        if (code.ReencodeEvery > 0)
            instance += ((long)code.Layout.Size * number) + sizeof(long);
        return new(code.Constants.Bytes, instance, code.Functions.Max(function => function.LocalNumbers) * number);
    }

    public override string ToString() =>
        $"Its constants take {Size(Constants)}, its struct {Size(Instance)}, and its local arrays {Size(Stack)}.";

    private static string Size(long bytes) =>
        bytes switch
        {
            < 10_000 => $"{bytes} bytes",
            < 10_000_000 => $"{bytes / 1e3:F0} kB",
            _ => $"{bytes / 1e6:F0} MB",
        };
}
