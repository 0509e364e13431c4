namespace KoopmanNet.Workflows.Report;

/// <summary>The colour and the mark of a kind of observables, which are the same in every figure.</summary>
internal readonly record struct KindStyle(string Colour, Mark Mark)
{
    public static KindStyle Of(ObservableKind kind) =>
        kind switch
        {
            ObservableKind.Neural => new(Palette.Vermilion, Mark.Diamond),
            ObservableKind.Polynomial => new(Palette.Blue, Mark.Circle),
            ObservableKind.Rbf => new(Palette.Green, Mark.Triangle),
            ObservableKind.Fourier => new(Palette.Purple, Mark.Cross),
            ObservableKind.Subspace => new(Palette.Sky, Mark.Ring),
            _ => new(Palette.Orange, Mark.Square),
        };
}
