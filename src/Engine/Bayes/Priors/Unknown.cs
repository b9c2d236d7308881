namespace DccService.Engine.Bayes.Priors;

/// <summary>A parameter of the model, as the posterior sees it: for returns rescaled to about percent.</summary>
/// <param name="Index">Its place in θ.</param>
/// <param name="Name">Its name in the answer.</param>
/// <param name="Asset">The asset of its margin; null for a joint parameter.</param>
/// <param name="Lower">The model's lower bound.</param>
/// <param name="Upper">The model's upper bound.</param>
/// <param name="Factor">Its value for the rescaled returns over its value for the returns as they came.</param>
/// <param name="Estimate">Its maximum-likelihood estimate, or the value at which it is held, in the original units.</param>
/// <param name="Fixed">Whether it is held.</param>
internal sealed record Unknown(
    int Index,
    string Name,
    string? Asset,
    double Lower,
    double Upper,
    double Factor,
    double Estimate,
    bool Fixed
)
{
    public string FullName => Asset is null ? Name : $"{Asset}.{Name}";

    /// <summary>The name without its number and its source: alpha for alpha1.DAX.</summary>
    public string Kind { get; } = string.Concat(Name.TakeWhile(char.IsAsciiLetter));

    /// <summary>For a spillover: the asset that it comes from.</summary>
    public string? Source => SourceOf(Name);

    /// <summary>Whether it is one of the coefficients whose sum is its recursion's own persistence.</summary>
    public bool Persists => Source is null && Kind is "alpha" or "beta" or "a" or "b";

    public static string? SourceOf(string name) => name.Split('.', 2).ElementAtOrDefault(1);
}
