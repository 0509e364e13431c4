using KoopmanNet.Workflows.Compare;
using KoopmanNet.Workflows.Runs;

namespace KoopmanNet.Workflows;

public static partial class Workflow
{
    /// <summary>
    /// Fits learned and fixed observables on one split of the data, ranks them on validation, and says which to choose.
    /// </summary>
    /// <param name="config">Its <c>compare</c> list names the candidates. Without one, they suit the data.</param>
    /// <param name="options">Data in memory, a folder for the outputs, and progress.</param>
    /// <param name="cancellation">Ends the comparison early. The result then holds what was finished.</param>
    /// <exception cref="KoopmanException">The data or a setting is wrong, or no candidate could be fitted.</exception>
    /// <exception cref="OperationCanceledException">It was cancelled before any model was finished.</exception>
    public static ComparisonResult Compare(
        WorkflowConfig config,
        WorkflowOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        using var run = WorkflowRun.Start(RunKind.Comparison, config, options, cancellation);
        return run.Execute(() => ComparisonRun.Execute(run));
    }
}
