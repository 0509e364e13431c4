using System.Diagnostics;
using KoopmanNet.Training;
using KoopmanNet.Workflows.Config;
using Spectre.Console;

namespace KoopmanNet.Workflows.Output;

/// <summary>Shows a training's progress: a live bar in a terminal, and about ten plain lines in a log.</summary>
internal static class TrainingDisplay
{
    public static T Show<T>(Terminal terminal, Func<IProgress<TrainingProgress>, T> train)
    {
        if (!terminal.IsLive)
            return train(new Reporter(terminal, null));
        var console = AnsiConsole.Create(
            new()
            {
                Out = new AnsiConsoleOutput(terminal.Error),
                Ansi = AnsiSupport.Yes,
                Interactive = InteractionSupport.Yes,
            }
        );
        return console
            .Progress()
            .AutoClear(true)
            .Columns(
                new ProgressBarColumn { Width = 12 },
                new PercentageColumn(),
                new TaskDescriptionColumn { Alignment = Justify.Left }
            )
            .Start(context => train(new Reporter(terminal, context.AddTask("starting"))));
    }

    public static string Span(double seconds) =>
        seconds < 100 ? $"{seconds:F0} s"
        : seconds < 6000 ? $"{seconds / 60:F0} min"
        : $"{seconds / 3600:F1} h";

    private sealed class Reporter(Terminal terminal, ProgressTask? bar) : IProgress<TrainingProgress>
    {
        private readonly Stopwatch clock = new(),
            sinceLine = Stopwatch.StartNew();
        private int firstStep,
            lastTenth = -1;

        public void Report(TrainingProgress value)
        {
            var (step, steps, losses) = (value.Step, Math.Max(1, value.Steps), value.Latest.Train);
            if (!clock.IsRunning)
            {
                firstStep = step;
                clock.Start();
                if (bar is null)
                    terminal.Say(
                        $"Training {value.Steps} steps on the {ValueFormat.Word(value.Engine)} engine{(step > 0 ? $", resumed at step {step}" : "")}."
                    );
            }
            string left =
                step > firstStep
                    ? $"{Span(clock.Elapsed.TotalSeconds * (steps - step) / (step - firstStep))} left"
                    : "";
            if (bar is not null)
            {
                bar.Value = 100.0 * step / steps;
                bar.Description =
                    $"rec {losses.Reconstruction:0.0e0} lin {losses.Linearity:0.0e0} pred {losses.Prediction:0.0e0} best {value.Best.Mse:0.0e0} {left}";
            }
            else if (
                value.Latest.Step == step
                && (10L * step / steps > lastTenth || sinceLine.Elapsed.TotalMinutes >= 1)
            )
            {
                lastTenth = (int)(10L * step / steps);
                sinceLine.Restart();
                terminal.Say(
                    $"step {step}/{value.Steps}  reconstruction {ModelText.Error(losses.Reconstruction)}  linearity {ModelText.Error(losses.Linearity)}  "
                        + $"prediction {ModelText.Error(losses.Prediction)}  "
                        + $"{(value.Latest.Validation is null ? "training" : "validation")} mse {ModelText.Error(value.Latest.Mse)}  {left}".TrimEnd()
                );
            }
        }
    }
}
