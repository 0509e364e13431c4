using KoopmanNet.Training;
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

    // Within this factor of the squared error a loss is narrow, and the rematch takes this many times the steps.
    private const double NarrowLoss = 2;
    private const int RematchLength = 4;

    // The search for the latent size ends after this many larger ones have brought no gain.
    private const int Patience = 2;

    private readonly Trials trials;
    private readonly RunConfig asked;
    private readonly ColumnNames columns;
    private readonly long rows;
    private readonly int order;
    private readonly bool isScarce;

    // The form so far, with its training keys still left out.
    private RunConfig form;
    private int trialLength = 1;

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
                Latent = asked.IsAuto(AutoKeys.Latent) ? order : model.Latent,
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
        // Sizes are told apart only once they are trained enough, and a larger one may then bear more training.
        if (isScarce)
            ChooseHowMuchToLearn();
        if (asked.IsAuto(AutoKeys.Latent))
            ChooseLatentSize();
        // Several outputs may be the plant's whole state, and the model then starts from a single row.
        if (columns.States.Count > 1)
            ChooseForm("the delays", [HistorySearch.WithHistory(form, asked, delays: 0, inputDelays: 0), form]);
        if (asked.IsAuto(AutoKeys.Integrators) && form.Model.Integrators is [_, ..] integrators)
            Choose("the integrators", [integrators, null], (model, names) => model with { Integrators = names });
        if (asked.IsAuto(AutoKeys.Feedthrough))
            Choose("the feedthrough", [false, true], (model, direct) => model with { Feedthrough = direct });
        if (asked.IsAuto(AutoKeys.InputEffect))
            ChooseInputEffect();
        if (isScarce)
            ChooseHowMuchToLearn();
        return new(InFull(form), trials.Try(AsTrial(form)).Error);
    }

    /// <summary>
    /// A network may need more states than the linear model. It may also need fewer, where those only fit noise or
    /// stand in for the nonlinearity, and on scarce data the smallest model carries furthest.
    /// </summary>
    private int[] LatentSizes()
    {
        const int AlwaysTried = 4;
        int[] changes = isScarce ? [-1, 0, 1, 3, 6, 10] : [0, 2, 4, 8, 12];
        // Among many states, one or two more make no difference that a short trial could show.
        if (order > PlantTraining.MostLatentOfSmallModel)
            changes = [0, AlwaysTried];
        int fewest = Math.Max(Math.Min(order, 2), Math.Min(order, columns.States.Count));
        int most = Math.Max(PlantTraining.MostLatentOfSmallModel, order + AlwaysTried);
        var sizes = changes.Select(change => order + change).Where(size => size >= fewest && size <= most);
        return [.. isScarce ? sizes.Prepend(fewest).Distinct() : sizes];
    }

    private void ChooseLatentSize()
    {
        int[] sizes = LatentSizes();
        for (int count = 1; count <= sizes.Length; count++)
        {
            trials.Report("Choosing the latent size", (count - 1.0) / sizes.Length);
            var results = Sizes.Append(trials.Try(AsTrial(WithSize(sizes[count - 1])))).ToList();
            Sizes = results;
            if (results.IndexOf(Trials.Simplest(results)) < count - Patience)
                break;
        }
        form = WithSize(Trials.Simplest(Sizes).Config.Model.Latent);

        RunConfig WithSize(int size) => form.WithModel(model => model with { Latent = size });
    }

    /// <summary>
    /// A neural effect is the slowest to learn, so where it loses narrowly, the trials are repeated at length.
    /// </summary>
    private void ChooseInputEffect()
    {
        Effects = Choose("the input effect", Enum.GetValues<InputEffect>(), WithEffect);
        var winner = Trials.Simplest(Effects);
        var neural = Effects[^1];
        if (isScarce || winner == neural || neural.Error > NarrowLoss * winner.Error)
            return;
        trialLength = RematchLength;
        Effects = Choose("the input effect", [form.Model.InputEffect, InputEffect.Neural], WithEffect);

        static ModelConfig WithEffect(ModelConfig model, InputEffect effect) => model with { InputEffect = effect };
    }

    /// <summary>Clean data can bear more steps and less weight decay than noisy data.</summary>
    private void ChooseHowMuchToLearn()
    {
        var open = form with { LeftOut = asked.LeftOut };
        var usual = InFull(open).Training;
        var longer = Changed(open, "training.steps", open.Training with { Steps = 4 * usual.Steps });
        var freer = Changed(
            longer,
            "training.weight_decay",
            longer.Training with
            {
                WeightDecay = usual.WeightDecay / 10,
            }
        );
        ChooseForm("how much to train", [open, longer, freer]);

        RunConfig Changed(RunConfig config, string key, TrainingOptions training) =>
            asked.LeftOut.Contains(key) ? config.WithTraining(key, training) : config;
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

    /// <summary>
    /// Every form gets the steps of a neural input effect, so that the cheaper ones have no advantage.
    /// </summary>
    private RunConfig AsTrial(RunConfig config)
    {
        var full = InFull(config);
        int steps = InFull(config.WithModel(model => model with { InputEffect = InputEffect.Neural })).Training.Steps;
        int trialSteps =
            isScarce && asked.LeftOut.Contains("training.steps")
                ? steps
                : Math.Min(steps, trialLength * Math.Max(FewestTrialSteps, steps / TrialShare));
        return full with { Training = full.Training with { Steps = trialSteps, Patience = null } };
    }
}
