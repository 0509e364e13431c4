namespace KoopmanNet.Cli;

/// <summary>How the process ends.</summary>
internal static class ExitCode
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int BadInput = 2;
    public const int Interrupted = 130;

    private const int DiskFullOnUnix = 28;
    private const int DiskFullOnWindows = unchecked((int)0x80070070);

    public static int Of(Exception failure) =>
        failure switch
        {
            // A full disk is no fault of the input.
            KoopmanException { InnerException: IOException { HResult: DiskFullOnUnix or DiskFullOnWindows } } => Failed,
            KoopmanException => BadInput,
            OperationCanceledException => Interrupted,
            _ => Failed,
        };
}
