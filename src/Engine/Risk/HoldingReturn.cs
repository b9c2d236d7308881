using DccService.Engine.Distributions;
using DccService.Engine.Numerics;

namespace DccService.Engine.Risk;

/// <summary>
/// A portfolio's return over a holding period under one predictor: the one-period shape at the period's moments.
/// </summary>
internal sealed class HoldingReturn
{
    private readonly ReturnShape _shape;
    private readonly double[] _means;
    private readonly double[] _covariances;

    public HoldingReturn(ReturnShape shape, double[] exposures, double[] mean, double[][] covariance)
    {
        _shape = shape;
        _means = [.. exposures.Select((exposure, i) => exposure * mean[i])];
        _covariances = [.. exposures.Select((exposure, i) => exposure * Matrices.Dot(covariance[i], exposures))];
        var undiversified = exposures.Select((exposure, i) => exposure * exposure * covariance[i][i]).Sum();
        Mean = _means.Sum();
        Volatility =
            _covariances.Sum() is var variance && variance > Matrices.SingularPivot * undiversified ? Math.Sqrt(variance) : 0;
    }

    public double Mean { get; }

    /// <summary>Zero where the variance is rounding error.</summary>
    public double Volatility { get; }

    public IReadOnlyList<double> AssetMeans => _means;

    /// <summary>The lower part at x of sign · (return − centre)/scale.</summary>
    public LowerPart Below(double x, int sign, double centre, double scale)
    {
        var (mean, volatility) = (sign * (Mean - centre) / scale, Volatility / scale);
        var part = sign > 0 ? _shape.Projection.Below((x - mean) / volatility) : _shape.Projection.Above((mean - x) / volatility);
        return new(part.Density / volatility, part.Probability, (mean * part.Probability) + (volatility * part.Moment));
    }

    /// <summary>Each asset's expected share of the return, given that the return has this value.</summary>
    public double[] SharesGiven(double value)
    {
        var x = (value - Mean) / Volatility;
        return
        [
            .. _shape.SkewShares(x).Select((skew, i) => _means[i] + (x * _covariances[i] / Volatility) + (Volatility * skew)),
        ];
    }
}
