namespace DccService.Engine.Bayes.Sampling;

/// <summary>
/// A density on all of ℝᵈ, known up to a constant. It is all that the sampler knows of a model. One thread uses it.
/// </summary>
internal interface ITarget
{
    /// <summary>
    /// The log density, and its gradient where that is finite. Anything but a finite number means a density of zero.
    /// </summary>
    double LogDensity(ReadOnlySpan<double> position, Span<double> gradient);
}
