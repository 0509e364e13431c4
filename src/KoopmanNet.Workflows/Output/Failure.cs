namespace KoopmanNet.Workflows.Output;

/// <summary>How the process ends.</summary>
internal static class ExitCode
{
    public const int Done = 0,
        Failed = 1,
        BadInput = 2,
        Interrupted = 130;
}

/// <summary>What a user is told of an exception.</summary>
internal static class Failure
{
    /// <summary>The exit code and the message for a failure. Only a fault of ours shows its stack.</summary>
    public static (int Code, string Message) Explain(Exception e) =>
        e switch
        {
            // A full disk, by its number on Unix and on Windows, is no fault of the input.
            KoopmanException { InnerException: IOException { HResult: 28 or unchecked((int)0x80070070) } } => (
                ExitCode.Failed,
                e.Message
            ),
            KoopmanException => (ExitCode.BadInput, e.Message),
            OperationCanceledException => (ExitCode.Interrupted, "Interrupted."),
            OutOfMemoryException => (ExitCode.Failed, "There is not enough memory. Use less data or a smaller model."),
            ArithmeticException or IOException or UnauthorizedAccessException or DllNotFoundException => (
                ExitCode.Failed,
                e.Message
            ),
            _ => (ExitCode.Failed, $"KoopmanNet failed in a way that it should not. Please report this:\n{e}"),
        };
}
