using KoopmanNet.Workflows.Compare;

namespace KoopmanNet.Workflows;

/// <summary>One model of a comparison, and its scores. What it lacks, as when it failed, is null.</summary>
public sealed class CandidateResult
{
    private readonly Candidate candidate;

    internal CandidateResult(Candidate candidate) => this.candidate = candidate;

    /// <summary>What the table calls it, such as "polynomial-3".</summary>
    public string Name => candidate.Name;

    /// <summary>The kind of its observables.</summary>
    public ObservableKind Observables => candidate.Kind;

    /// <summary>How it ended.</summary>
    public CandidateStatus Status => candidate.Status;

    /// <summary>The fitted model.</summary>
    public KoopmanModel? Model => candidate.Fit?.Model;

    /// <summary>Its scores on the validation data, by which it is ranked.</summary>
    public Scores? Validation => candidate.Fit?.Validation;

    /// <summary>Its scores on the test data, which have no say in the ranking.</summary>
    public Scores? Test => candidate.Fit?.Test;

    /// <summary>Its scores on the training data, where there is no validation data to rank it on.</summary>
    public Scores? Training => Validation is null ? candidate.Ranking : null;

    /// <summary>
    /// The normalised mean squared error that it is ranked by, in which channels of different units count alike. It is
    /// infinite if it has no model, or its forecasts overflow.
    /// </summary>
    public double Nmse => candidate.Error;

    /// <summary>What was chosen for its keys that were <c>auto</c>, and why.</summary>
    public IReadOnlyList<string> Choices => candidate.Fit?.Choices ?? [];

    /// <summary>The time of its fit alone, in seconds.</summary>
    public double? Seconds => candidate.Fit?.Seconds;

    /// <summary>Why it could not be fitted.</summary>
    public string? Error => candidate.FailureMessage;

    /// <summary>What its fit and its scoring noticed.</summary>
    public IReadOnlyList<string> Warnings => candidate.Warnings;
}
