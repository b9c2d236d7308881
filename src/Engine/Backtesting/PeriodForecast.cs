using DccService.Engine.Distributions;
using DccService.Engine.Numerics;

namespace DccService.Engine.Backtesting;

/// <summary>
/// The forecast of one period, r = mean + L z with L L′ = H, beside the returns that came. NaN is a missing return.
/// </summary>
internal sealed class PeriodForecast(
    double[] mean,
    double[][] covariance,
    Distribution distribution,
    ObservedDensity density,
    double[] returns
)
{
    public double[] Mean => mean;

    public double[][] Covariance => covariance;

    public Distribution Distribution => distribution;

    public ObservedDensity Density => density;

    public double[] Returns => returns;

    /// <summary>
    /// L, with a column of zeros for each direction in which H is singular. The scores and all portfolios share it.
    /// </summary>
    public double[][] Factor => field ??= Matrices.SemidefiniteCholesky(covariance);
}
