namespace DccService.Contracts;

/// <summary>A request for tests of the data and of a model's residuals.</summary>
public sealed record DiagnosticsRequest : FitRequest
{
    /// <summary>The lags of the autocorrelations and of every test that has lags. Default: 10.</summary>
    public int? Lags { get; init; }
}

/// <summary>Tests of the returns, which say what a model must capture, and of the residuals, which say what it missed.</summary>
public sealed record DiagnosticsAnswer : FitAnswer
{
    /// <summary>Each asset alone.</summary>
    public required IReadOnlyList<MarginDiagnostics> Margins { get; init; }

    /// <summary>The assets together, over the periods that all of them have.</summary>
    public required JointDiagnostics Joint { get; init; }
}

/// <summary>One asset's diagnostics.</summary>
/// <param name="Asset">The asset.</param>
/// <param name="Returns">Those of its returns.</param>
/// <param name="Residuals">Those of its residuals over their volatility.</param>
public sealed record MarginDiagnostics(string Asset, SeriesDiagnostics Returns, SeriesDiagnostics Residuals);

/// <summary>The moments, tests and plots of one series. Missing periods are left out.</summary>
public sealed record SeriesDiagnostics
{
    /// <summary>The number of values.</summary>
    public required int Observations { get; init; }

    /// <summary>The mean.</summary>
    public required double Mean { get; init; }

    /// <summary>The standard deviation, with the number of values as divisor.</summary>
    public required double StandardDeviation { get; init; }

    /// <summary>The skewness.</summary>
    public double? Skewness { get; init; }

    /// <summary>The kurtosis, which is 3 for a normal.</summary>
    public double? Kurtosis { get; init; }

    /// <summary>Jarque and Bera's test of normality.</summary>
    public required TestResult JarqueBera { get; init; }

    /// <summary>
    /// The augmented Dickey-Fuller test of a unit root. Here a small p-value is good: the series is stationary.
    /// </summary>
    public required TestResult Adf { get; init; }

    /// <summary>Engle's test that past squares do not predict the next.</summary>
    public required TestResult ArchLm { get; init; }

    /// <summary>Ljung and Box's test of no autocorrelation.</summary>
    public required TestResult LjungBox { get; init; }

    /// <summary>The same test on the squares of the demeaned series.</summary>
    public required TestResult LjungBoxSquared { get; init; }

    /// <summary>The z of the number of peaks and troughs.</summary>
    public required TestResult TurningPoint { get; init; }

    /// <summary>The z of the number of rises.</summary>
    public required TestResult DifferenceSign { get; init; }

    /// <summary>Engle and Ng's joint test that the last shock's sign and size do not predict the next square.</summary>
    public required TestResult SignBias { get; init; }

    /// <summary>The autocorrelations from lag 1.</summary>
    public required IReadOnlyList<double> Acf { get; init; }

    /// <summary>The autocorrelations of the squares from lag 1.</summary>
    public required IReadOnlyList<double> AcfSquared { get; init; }

    /// <summary>An autocorrelation of independent values lies within ± this bound 95% of the time.</summary>
    public required double AcfBound { get; init; }

    /// <summary>The standardised returns against the normal, or the residuals against the fitted distribution.</summary>
    public required QuantilePlot Qq { get; init; }
}

/// <summary>The points of a QQ plot, in rising order. A long series is thinned in the middle, never at its extremes.</summary>
/// <param name="Distribution">The reference distribution, with mean 0 and variance 1.</param>
/// <param name="Theoretical">Its quantiles.</param>
/// <param name="Sample">The order statistics of the series, scaled to mean 0 and variance 1.</param>
public sealed record QuantilePlot(DistributionType Distribution, IReadOnlyList<double> Theoretical, IReadOnlyList<double> Sample);

/// <summary>Tests of all assets together. z is the vector of residuals, whitened by the fitted covariance.</summary>
public sealed record JointDiagnostics
{
    /// <summary>Engle and Sheppard's test that the correlations are constant.</summary>
    public required TestResult ConstantCorrelation { get; init; }

    /// <summary>Hosking's test that z has no auto- or cross-correlation.</summary>
    public required TestResult Portmanteau { get; init; }

    /// <summary>The same test on the squares of z.</summary>
    public required TestResult PortmanteauSquared { get; init; }

    /// <summary>The same statistic with a p-value that allows for heavy tails, under which χ² rejects too often.</summary>
    public required TestResult PortmanteauSquaredRobust { get; init; }

    /// <summary>Baringhaus and Franz's test that z has the fitted distribution; p-value by bootstrap.</summary>
    public required TestResult BaringhausFranz { get; init; }

    /// <summary>Ljung and Box's test on each product z(i) z(j) of two assets.</summary>
    public required CrossProducts CrossProducts { get; init; }
}

/// <summary>Ljung-Box tests of the products of pairs of shocks.</summary>
public sealed record CrossProducts
{
    /// <summary>The number of pairs tested.</summary>
    public required int Tested { get; init; }

    /// <summary>How many have a p-value under 0.05. About one in twenty does so by chance.</summary>
    public required int Rejected { get; init; }

    /// <summary>The pairs, largest statistic first: all of them up to ten assets, the first 45 beyond.</summary>
    public required IReadOnlyList<PairTest> Pairs { get; init; }

    /// <summary>Why some or all pairs were not tested.</summary>
    public string? Reason { get; init; }
}

/// <summary>A χ² test of one pair of assets.</summary>
/// <param name="First">One asset.</param>
/// <param name="Second">The other.</param>
/// <param name="Statistic">The test statistic.</param>
/// <param name="DegreesOfFreedom">Its degrees of freedom.</param>
/// <param name="PValue">The probability of so large a statistic under the null hypothesis.</param>
public sealed record PairTest(string First, string Second, double Statistic, int DegreesOfFreedom, double PValue);
