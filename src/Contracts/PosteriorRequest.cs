namespace DccService.Contracts;

/// <summary>A request for the Bayesian fit, its predictive covariances and its portfolios' risk.</summary>
public sealed record PosteriorRequest : RiskRequest
{
    /// <summary>The number of Markov chains. Default: 4.</summary>
    public int? Chains { get; init; }

    /// <summary>The iterations that tune each chain and are then discarded. Default: 1,000.</summary>
    public int? Warmup { get; init; }

    /// <summary>The draws kept from each chain. Default: 1,000.</summary>
    public int? Draws { get; init; }

    /// <summary>
    /// The acceptance rate that the step size is tuned to. Nearer to 1 is slower and diverges less. Default: 0.8.
    /// </summary>
    public double? TargetAcceptance { get; init; }

    /// <summary>
    /// Priors in place of the defaults, in the units of the returns. A key names a joint parameter (nu), a parameter of
    /// every margin (omega) or of one (DAX.omega).
    /// </summary>
    public IReadOnlyDictionary<string, Prior>? Priors { get; init; }
}

/// <summary>A prior distribution. It is cut to the values that the model allows.</summary>
public sealed record Prior
{
    /// <summary>The family.</summary>
    public required PriorFamily Family { get; init; }

    /// <summary>The family's parameters, in the order that it lists them.</summary>
    public required IReadOnlyList<double> Parameters { get; init; }
}

/// <summary>The family of a prior.</summary>
public enum PriorFamily
{
    /// <summary>Mean and standard deviation.</summary>
    Normal,

    /// <summary>The standard deviation of the normal that is folded at zero.</summary>
    HalfNormal,

    /// <summary>Degrees of freedom, location and scale.</summary>
    StudentT,

    /// <summary>Mean and standard deviation of the logarithm.</summary>
    LogNormal,

    /// <summary>Rate.</summary>
    Exponential,

    /// <summary>Shape and rate.</summary>
    Gamma,

    /// <summary>Shape and scale.</summary>
    InverseGamma,

    /// <summary>The two shapes.</summary>
    Beta,

    /// <summary>Lower and upper end.</summary>
    Uniform,

    /// <summary>
    /// On alpha1 or a1: a concentration for each coefficient of that recursion, and one for what they leave of 1.
    /// </summary>
    Dirichlet,
}
