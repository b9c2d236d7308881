namespace DccService.Contracts;

/// <summary>A request to fit several models to the same data and rank them.</summary>
public sealed record CompareRequest : DataRequest
{
    /// <summary>The models. Default: ewma, ccc and dcc, then under Student's t dcc, dcc on gjr, and adcc on gjr.</summary>
    public IReadOnlyList<Model>? Models { get; init; }

    /// <summary>
    /// Adds, after the models, each one's other variance orders from (1, 1) up to this many lags of both kinds.
    /// </summary>
    public int? MaxOrder { get; init; }

    /// <summary>What the ranks go by. Default: bic.</summary>
    public Criterion? Criterion { get; init; }

    /// <summary>For dic, waic and looic: the number of Markov chains of each posterior. Default: 4.</summary>
    public int? Chains { get; init; }

    /// <summary>For dic, waic and looic: the iterations that tune each chain. Default: 1,000.</summary>
    public int? Warmup { get; init; }

    /// <summary>For dic, waic and looic: the draws kept from each chain. Default: 1,000.</summary>
    public int? Draws { get; init; }

    /// <summary>For dic, waic and looic: the acceptance rate that the step size is tuned to. Default: 0.8.</summary>
    public double? TargetAcceptance { get; init; }

    /// <summary>Also scores the models out of sample, and tests the differences in their QLIKE loss.</summary>
    public ComparisonBacktest? Backtest { get; init; }

    /// <summary>The kind of standard error of each fit. Default: none.</summary>
    public StandardErrorType? StandardErrors { get; init; }

    /// <summary>The optional parts of the answer. Here path gives each model's average correlation over time.</summary>
    public IReadOnlyList<AnswerPart>? Include { get; init; }

    /// <summary>
    /// The seed of whatever draws random numbers. Its default is fixed, so the same request gets the same answer.
    /// </summary>
    public long? Seed { get; init; }
}

/// <summary>What models are ranked by. Smaller is better.</summary>
public enum Criterion
{
    /// <summary>Schwarz's criterion.</summary>
    Bic,

    /// <summary>Akaike's criterion.</summary>
    Aic,

    /// <summary>Hannan and Quinn's criterion.</summary>
    HannanQuinn,

    /// <summary>Shibata's criterion.</summary>
    Shibata,

    /// <summary>The deviance information criterion of each model's posterior.</summary>
    Dic,

    /// <summary>Watanabe's criterion of each model's posterior.</summary>
    Waic,

    /// <summary>The leave-one-out criterion of each model's posterior.</summary>
    Looic,
}

/// <summary>The windows on which models are compared out of sample.</summary>
public sealed record ComparisonBacktest
{
    /// <summary>The periods of the first fit. Default: 1,000, or half the sample where that has under 1,250.</summary>
    public int? Window { get; init; }

    /// <summary>Whether later fits keep that length or grow. Default: rolling.</summary>
    public WindowType? WindowType { get; init; }

    /// <summary>The periods between two fits; 0 fits once. Default: 20.</summary>
    public int? RefitEvery { get; init; }
}
