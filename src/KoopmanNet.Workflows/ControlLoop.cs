using KoopmanNet.Control;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Control;
using KoopmanNet.Workflows.Output;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows;

/// <summary>
/// The work of <c>koopman control</c>: a <see cref="PredictiveController"/> from a config's <c>control</c> section,
/// which follows a reference file. For a loop in your own program, use the controller itself.
/// </summary>
public sealed class ControlLoop
{
    private readonly LoopSetup setup;
    private readonly string[] filesRead;

    /// <summary>Reads the reference, and checks everything that can be checked before the loop starts.</summary>
    /// <param name="model">A model with inputs.</param>
    /// <param name="config">A config with a <c>control</c> section.</param>
    /// <param name="reference">A file with a row of the tracked states for each step. Its last row holds.</param>
    /// <exception cref="KoopmanException">The config or the reference does not suit the model.</exception>
    public ControlLoop(SavedModel model, WorkflowConfig config, string reference)
    {
        setup = Invariant.Run(() => LoopSetup.Of(model.Model, config.File, reference));
        filesRead = [model.Path, config.File.Path, reference];
    }

    /// <summary>The reasons to doubt the loop, such as limits that reach beyond the model's training data.</summary>
    public IReadOnlyList<string> Warnings => setup.Warnings;

    /// <summary>
    /// Answers a CSV header of state names with the header of inputs, and then each row of measurements with one row
    /// of inputs, flushed, until the measurements end.
    /// </summary>
    /// <param name="measurements">The lines that come in.</param>
    /// <param name="answers">Takes the lines that go out.</param>
    /// <param name="withStatus">Adds a last column with each step's <see cref="ControlStatus"/>, in words.</param>
    /// <param name="progress">Is warned of the first trouble of each kind.</param>
    /// <exception cref="KoopmanException">The header lacks a state.</exception>
    public void Serve(
        TextReader measurements,
        TextWriter answers,
        bool withStatus = false,
        IProgress<WorkflowProgress>? progress = null
    ) => Invariant.Run(() => new LineProtocol(setup, answers, withStatus, new(progress)).Serve(measurements));

    /// <summary>Closes the loop around a built-in system at a standstill. Writes loop.csv and report.html.</summary>
    /// <param name="system">One of <see cref="Systems.Names"/>, with the model's states, inputs and step.</param>
    /// <param name="folder">Where to write.</param>
    /// <param name="steps">The default is the rows of the reference, or ten horizons if it has only one.</param>
    /// <param name="force">Replaces files that an earlier loop did not write.</param>
    /// <param name="progress">Is warned of what went wrong.</param>
    /// <returns>A summary in plain text.</returns>
    /// <exception cref="KoopmanException">The system does not suit the model, or a file would be lost.</exception>
    public string Simulate(
        string system,
        string folder,
        int? steps = null,
        bool force = false,
        IProgress<WorkflowProgress>? progress = null
    ) =>
        Invariant.Run(() =>
        {
            var plant = SimulatedLoop.SystemFor(setup.Model, system);
            LoopFiles.RequireRoom(folder, new OutputGuard(filesRead, force));
            var loop = SimulatedLoop.Run(setup, plant, steps);
            var summary = new LoopSummary(loop);
            LoopFiles.WriteTable(folder, loop);
            new Reporter(progress).Warn([.. summary.Troubles, .. LoopReport.Write(folder, loop, summary)]);
            return summary.ToText();
        });
}
