using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>The few sentences that say what was chosen for a plant, and why.</summary>
internal sealed class PlantReasons(RunConfig asked, Folds folds)
{
    private readonly List<string> lines = [];

    public IReadOnlyList<string> Lines => lines;

    public void Unstable(double growth, int horizon) =>
        lines.Add(
            $"The plant is unstable without its controller: a mode grows by {growth:G4} a step, so no model can "
                + $"simulate whole runs. The scores are of windows of {horizon} steps instead."
        );

    public void Linear(Trial linear, LinearResponse? response)
    {
        if (response is null)
            return;
        var model = linear.Config.Model;
        string memory =
            response.Memory < 0.9 * LinearResponse.Steps
                ? $"The plant forgets an input within {Wording.Count(response.Memory, "step")}"
                : "The plant does not forget its inputs";
        string late =
            response.DeadTime > 1 && response.Memory < 0.9 * LinearResponse.Steps
                ? $", after a dead time of about {response.DeadTime} steps"
                : "";
        lines.Add(
            $"A linear model needs {Wording.Count(model.Latent, "state")}, "
                + $"{Wording.Count(model.Delays, "earlier row")} "
                + $"and {Wording.Count(model.InputDelays, "earlier input")}. {memory}{late}."
        );
    }

    public void Effects(IReadOnlyList<Trial> trials) =>
        Errors("input effect", trials, model => ValueFormat.Word(model.InputEffect));

    public void Network(NetworkSearch search)
    {
        Errors("latent size, in short trainings", search.Sizes, model => $"{model.Latent}");
        Errors("input effect, in short trainings", search.Effects, model => ValueFormat.Word(model.InputEffect));
    }

    public void Compared(IReadOnlyList<Trial> trials) =>
        Errors("kind of model", trials, model => model.Observables switch
            {
                ObservableKind.Subspace => "linear",
                ObservableKind.Neural => "network",
                _ => "bilinear",
            });

    /// <summary>Puts the choice first, and what its errors mean last.</summary>
    public void Conclude(Trial chosen)
    {
        var config = chosen.Config;
        var model = config.Model;
        (string Key, object? Value)[] values =
        [
            (AutoKeys.Observables, ValueFormat.Word(model.Observables)),
            (AutoKeys.Latent, model.Latent),
            (AutoKeys.Delays, model.Delays),
            (AutoKeys.InputDelays, model.InputDelays),
            (AutoKeys.InputEffect, ValueFormat.Word(model.InputEffect)),
            (AutoKeys.Feedthrough, model.Feedthrough ? "true" : "false"),
            (AutoKeys.Integrators, model.Integrators is [_, ..] names ? $"[{string.Join(", ", names)}]" : null),
            (AutoKeys.TrainingHorizon, config.Training.Horizon),
        ];
        var settled = values
            .Where(entry => entry.Value is not null && asked.IsAuto(entry.Key))
            .Where(entry => AutoKeys.AppliesTo(entry.Key, model.Observables))
            .Select(entry => $"{entry.Key.Split('.')[1]}: {entry.Value}");
        lines.Insert(0, $"Chose {string.Join(", ", settled)}.");
        lines.Add(
            "Each choice is the simplest whose error is within 5% of the best. Errors are shares of the outputs' "
                + $"deviation, on {folds.Description}; the choice has: {chosen.Percent}."
        );
    }

    private void Errors(string what, IReadOnlyList<Trial> trials, Func<ModelConfig, string> name)
    {
        if (trials.Count > 1)
            lines.Add($"Error by {what}: {string.Join(", ", trials.Select(Entry))}.");

        string Entry(Trial trial)
        {
            bool isWorthSaying = trial.IsFragile && trial == trials.MinBy(one => one.Error) && !trial.IsExact;
            string remark = isWorthSaying ? ", but it runs away under stronger inputs" : "";
            return $"{name(trial.Config.Model)} ({trial.Percent}{remark})";
        }
    }
}
