using DccService.Engine.Distributions;
using DccService.Engine.Numerics;

namespace DccService.Engine.Risk;

/// <summary>The shape of a portfolio's one-period return under one predictor.</summary>
internal sealed class ReturnShape
{
    private readonly Distribution _distribution;
    private readonly double[][] _factor;
    private readonly double[] _exposures;
    private readonly double[] _direction = [];
    private readonly double _volatility;

    /// <summary>The factor is Cholesky's of H(T + 1). A spherical distribution does not need it.</summary>
    public ReturnShape(Distribution distribution, double[][] factor, double[] exposures)
    {
        (_distribution, _factor, _exposures) = (distribution, factor, exposures);
        if (!distribution.Slant.IsEmpty)
        {
            var loadings = new double[exposures.Length];
            for (var i = 0; i < exposures.Length; i++)
            {
                Matrices.AddScaled(loadings, exposures[i], factor[i]);
            }

            _volatility = Math.Max(Math.Sqrt(Matrices.Dot(loadings, loadings)), double.Epsilon);
            _direction = Array.ConvertAll(loadings, loading => loading / _volatility);
        }

        Projection = distribution.Project(_direction);
    }

    public Projection Projection { get; }

    /// <summary>
    /// Given the standardised return x, what the skew adds to each asset's share of it beyond its linear regression on x.
    /// These sum to zero.
    /// </summary>
    public double[] SkewShares(double x)
    {
        if (_direction.Length == 0)
        {
            return new double[_exposures.Length];
        }

        var shock = _distribution.MeanGiven(_direction, x);
        Matrices.AddScaled(shock, -x, _direction);
        return [.. _exposures.Select((exposure, i) => exposure * Matrices.Dot(_factor[i], shock) / _volatility)];
    }
}
