using DccService.Engine.Numerics;
using MathNet.Numerics;

namespace DccService.Engine.Correlations;

/// <summary>
/// The missing entries of a normal vector given the observed ones. With the observed entries first, Cholesky's factor holds both
/// the regression on them and the covariance that is left.
/// </summary>
internal sealed class GaussianGap
{
    private readonly int[] _observed, _missing;
    private readonly double[][] _factor;

    /// <summary>The entries that are NaN in the pattern are the missing ones.</summary>
    public GaussianGap(double[][] covariance, double[] pattern)
    {
        var entries = Enumerable.Range(0, pattern.Length).ToLookup(i => double.IsNaN(pattern[i]));
        (_observed, _missing) = ([.. entries[false]], [.. entries[true]]);
        int[] order = [.. _observed, .. _missing];
        _factor = Matrices.SemidefiniteCholesky(Matrices.Symmetric(order.Length, (i, j) => covariance[order[i]][order[j]]));
        var left = Array.ConvertAll(_factor[_observed.Length..], row => row[_observed.Length..]);
        Covariance = Matrices.Symmetric(left.Length, (i, j) => Matrices.Dot(left[i], left[j]));
    }

    /// <summary>The conditional covariance of the missing entries.</summary>
    public double[][] Covariance { get; }

    /// <summary>The values with each missing one replaced by its conditional mean.</summary>
    public double[] Fill(double[] values)
    {
        var z = Matrices.SolveLower(_factor, Array.ConvertAll(_observed, i => values[i]));
        double[] filled = [.. values];
        for (var m = 0; m < _missing.Length; m++)
        {
            filled[_missing[m]] = Matrices.Dot(_factor[z.Length + m].AsSpan(0, z.Length), z);
        }

        return filled;
    }

    /// <summary>E x x′.</summary>
    public double[][] Products(double[] filled)
    {
        var products = Matrices.Symmetric(filled.Length, (i, j) => filled[i] * filled[j]);
        AddCovariance(products, 1);
        return products;
    }

    /// <summary>E n n′ for n = min(x, 0).</summary>
    public double[][] NegativeProducts(double[] filled)
    {
        var (losses, scales) = Losses(filled);
        var products = Matrices.Symmetric(filled.Length, (i, j) => losses[i] * losses[j]);
        AddCovariance(products, 1, scales);
        return products;
    }

    /// <summary>
    /// E n, and the standard deviation of each missing n over that of its x. The ns are taken to be correlated as the xs are,
    /// which is exact when one entry is missing and keeps the products positive semidefinite.
    /// </summary>
    public (double[] Means, double[] Scales) Losses(double[] filled)
    {
        var (means, scales) = (Array.ConvertAll(filled, x => Math.Min(x, 0)), new double[_missing.Length]);
        for (var m = 0; m < _missing.Length; m++)
        {
            if (Math.Sqrt(Covariance[m][m]) is > 0 and var deviation)
            {
                var t = filled[_missing[m]] / deviation;
                var (below, density) = (SpecialFunctions.Erfc(t / Math.Sqrt(2)) / 2, Math.Exp(-t * t / 2) / Math.Sqrt(2 * Math.PI));
                var mean = (t * below) - density;
                (means[_missing[m]], scales[m]) = (mean * deviation, Math.Sqrt(Math.Max(0, below + (t * mean) - (mean * mean))));
            }
        }

        return (means, scales);
    }

    /// <summary>Adds the conditional covariance, weighted and scaled, to the missing entries of a matrix.</summary>
    public void AddCovariance(double[][] matrix, double weight, double[]? scales = null)
    {
        for (var m = 0; m < _missing.Length; m++)
        {
            for (var n = 0; n < _missing.Length; n++)
            {
                matrix[_missing[m]][_missing[n]] += weight * Covariance[m][n] * (scales is null ? 1 : scales[m] * scales[n]);
            }
        }
    }
}
