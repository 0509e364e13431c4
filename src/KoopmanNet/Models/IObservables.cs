namespace KoopmanNet;

/// <summary>Your own dictionary. The decoder is linear, so the observables should include the state itself.</summary>
public interface IObservables
{
    /// <summary>The number of observables.</summary>
    int Count { get; }

    /// <summary>Computes the observables of a state. It is called from several threads at once.</summary>
    /// <param name="state">In the data's own units; with delays, the rows one after another, oldest first.</param>
    /// <param name="observables">Takes <see cref="Count"/> values.</param>
    void Lift(ReadOnlySpan<double> state, Span<double> observables);
}
