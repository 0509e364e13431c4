using KoopmanNet.Workflows.Config;

namespace KoopmanNet.Workflows.Automatic;

/// <summary>
/// Chooses the form of a plant's network by short trainings, one key at a time, from what its linear model suggests.
/// For each key it keeps the simplest value that is about as good as any.
/// </summary>
internal sealed class NetworkSearch
{
    // A trial takes this share of the steps. On scarce data it takes all, since their number sets how much is learned.
    private const int TrialShare = 15;
    private const int FewestTrialSteps = 300;

    // Above this order, one state more or less makes no difference that a short trial could show.
    private const int MostOrderForFineSteps = 16;

    private readonly Trials trials;
    private readonly RunConfig asked;
    private readonly ColumnNames columns;
    private readonly long rows;
    private readonly int order;
    private readonly bool isScarce;

    // The form so far, with its training keys still left out.
    private RunConfig form;

    /// <param name="trials">Measures the settings.</param>
    /// <param name="asked">The user's config, which says which keys are open.</param>
    /// <param name="start">The same with the history, feedthrough, integrators and horizon to start from.</param>
    /// <param name="order">The order of the linear model.</param>
    /// <param name="train">All the training data.</param>
    public NetworkSearch(Trials trials, RunConfig asked, RunConfig start, int order, Trajectories train)
    {
        this.trials = trials;
        this.asked = asked;
        this.order = order;
        columns = train.Columns;
        rows = train.Sum(run => (long)run.Length);
        isScarce = PlantTraining.IsScarce(rows, start.Training.Horizon ?? Evaluator.UsualHorizon);
        form = start.WithModel(model =>
            model with
            {
                Latent = asked.IsAuto(AutoKeys.Latent) ? order + (isScarce ? 0 : 4) : model.Latent,
                InputEffect = asked.IsAuto(AutoKeys.InputEffect) ? InputEffect.Neural : model.InputEffect,
            }
        );
    }

    /// <summary>The trials of the input effects, simplest first, if that key was open.</summary>
    public IReadOnlyList<Trial> Effects { get; private set; } = [];

    /// <summary>The trials of the latent sizes, if that key was open.</summary>
    public IReadOnlyList<Trial> Sizes { get; private set; } = [];

    /// <summary>The chosen settings in full, and the error of their trial.</summary>
    public Trial Run()
    {
        if (asked.IsAuto(AutoKeys.Latent))
            Sizes = Choose("the latent size", LatentSizes(), (model, size) => model with { Latent = size });
        if (asked.IsAuto(AutoKeys.Integrators) && form.Model.Integrators is [_, ..] integrators)
            Choose("the integrators", [integrators, null], (model, names) => model with { Integrators = names });
        if (asked.IsAuto(AutoKeys.Feedthrough))
            Choose("the feedthrough", [false, true], (model, direct) => model with { Feedthrough = direct });
        if (asked.IsAuto(AutoKeys.InputEffect))
        {
            var effects = Enum.GetValues<InputEffect>();
            Effects = Choose("the input effect", effects, (model, effect) => model with { InputEffect = effect });
        }
        if (isScarce)
            ChooseHowMuchToLearn();
        return new(InFull(form), trials.Try(AsTrial(form)).Error);
    }

    /// <summary>A network may need more states than the linear model, or fewer where some of those only fit noise.</summary>
    private int[] LatentSizes()
    {
        int[] changes = [0, 4];
        if (order <= MostOrderForFineSteps)
            changes = isScarce ? [-2, -1, 0, 1, 3] : [0, 2, 4, 8];
        int fewest = Math.Min(order, Math.Max(2, columns.States.Count));
        return [.. changes.Select(change => order + change).Where(size => size >= fewest)];
    }

    /// <summary>Clean data can bear less weight decay and more steps than noisy data.</summary>
    private void ChooseHowMuchToLearn()
    {
        var usual = InFull(form).Training;
        if (form.LeftOut.Contains("training.weight_decay"))
        {
            double[] decays = [usual.WeightDecay, usual.WeightDecay / 10];
            ChooseForm(
                "the weight decay",
                decays.Select(decay =>
                    form.WithTraining("training.weight_decay", form.Training with { WeightDecay = decay })
                )
            );
        }
        if (form.LeftOut.Contains("training.steps"))
        {
            int[] counts = [usual.Steps, 4 * usual.Steps];
            ChooseForm(
                "the steps",
                counts.Select(steps => form.WithTraining("training.steps", form.Training with { Steps = steps }))
            );
        }
    }

    private Trial[] Choose<T>(string what, IEnumerable<T> simplestFirst, Func<ModelConfig, T, ModelConfig> set) =>
        ChooseForm(what, simplestFirst.Select(value => form.WithModel(model => set(model, value))));

    private Trial[] ChooseForm(string what, IEnumerable<RunConfig> simplestFirst)
    {
        RunConfig[] forms = [.. simplestFirst];
        var results = trials.TryAll($"Choosing {what}", forms.Select(AsTrial));
        form = forms[Array.IndexOf(results, Trials.Simplest(results))];
        return results;
    }

    private RunConfig InFull(RunConfig config) => PlantTraining.WithDefaults(config, columns, rows);

    /// <summary>Every form gets the steps of a neural input effect, so that the cheaper ones have no advantage.</summary>
    private RunConfig AsTrial(RunConfig config)
    {
        var full = InFull(config);
        int steps = InFull(config.WithModel(model => model with { InputEffect = InputEffect.Neural })).Training.Steps;
        int trialSteps =
            isScarce && asked.LeftOut.Contains("training.steps")
                ? steps
                : Math.Min(steps, Math.Max(FewestTrialSteps, steps / TrialShare));
        return full with { Training = full.Training with { Steps = trialSteps, Patience = null } };
    }
}
