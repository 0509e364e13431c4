using System.Runtime.InteropServices;

namespace KoopmanNet.Cli;

/// <summary>
/// Ctrl-C, or a scheduler's SIGTERM. It ends the process at once, unless work is under way that has something to save.
/// </summary>
internal sealed class Interruption : IDisposable
{
    private readonly CancellationTokenSource source = new();
    private readonly List<PosixSignalRegistration> signals = [];
    private volatile bool deferred;

    public CancellationToken Token => source.Token;

    public static Interruption OfSignals()
    {
        var interruption = new Interruption();
        foreach (var signal in new[] { PosixSignal.SIGINT, PosixSignal.SIGTERM })
            interruption.signals.Add(PosixSignalRegistration.Create(signal, interruption.Handle));
        return interruption;
    }

    /// <summary>From now on an interruption cancels the token, and the command ends by itself.</summary>
    public CancellationToken Defer()
    {
        deferred = true;
        return Token;
    }

    public void Cancel() => source.Cancel();

    public void Dispose()
    {
        signals.ForEach(signal => signal.Dispose());
        source.Dispose();
    }

    private void Handle(PosixSignalContext context)
    {
        context.Cancel = true;
        if (!deferred)
            Environment.Exit(ExitCode.Interrupted);
        if (!source.IsCancellationRequested)
        {
            // `dotnet run` and `timeout` pass one signal on twice, so only a later one insists.
            Task.Delay(TimeSpan.FromSeconds(2)).ContinueWith(_ => deferred = false, TaskScheduler.Default);
            Cancel();
        }
    }
}
