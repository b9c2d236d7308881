using DccService.Engine.Correlations;
using DccService.Engine.Numerics;

namespace DccService.Engine.Covariances;

/// <summary>
/// H = λ H + (1 − λ) e e′ from H(1) = S: DCC's recursion with given weights, left unscaled. Without a decay H stays at S, which
/// is the sample covariance.
/// </summary>
internal sealed class MovingAverage(double? decay) : Dcc(decay is null ? 0 : 1, decay is null ? 0 : 1)
{
    private readonly double[] _weights = decay is { } lambda ? [1 - lambda, lambda] : [];

    public override IReadOnlyList<Parameter> Parameters => [];

    public override bool IsCorrelation => false;

    public override ReadOnlySpan<double> Weights(ReadOnlySpan<double> theta) => _weights;
}
