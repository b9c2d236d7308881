using DccService.Engine.Numerics;

namespace DccService.Engine.Tests.Bayes;

/// <summary>Returns in percent from a Gaussian DCC(1,1) on GARCH(1,1) margins, written out plainly.</summary>
internal static class Simulated
{
    public static ReturnPanel Usual(int periods, int assets = 2, double units = 1)
    {
        var rows = Rows(periods, [.. Enumerable.Repeat((0.1, 0.12, 0.8), assets)], 0.06, 0.85, new RandomSource(3));
        return Panel([.. rows.Select(row => Array.ConvertAll(row, r => r * units))]);
    }

    public static ReturnPanel Panel(double[][] rows) =>
        ReturnPanel.FromReturns([.. rows[0].Select((_, i) => $"{(char)('A' + i)}")], rows);

    public static double[][] Rows(
        int periods,
        (double Omega, double Alpha, double Beta)[] margins,
        double a,
        double b,
        RandomSource random
    )
    {
        var target = Matrices.Symmetric(margins.Length, (i, j) => i == j ? 1 : 0.5);
        var (q, h) = (target, Array.ConvertAll(margins, m => m.Omega / (1 - m.Alpha - m.Beta)));
        var rows = new double[periods][];
        for (var t = 0; t < periods; t++)
        {
            var shocks = Matrices.Multiply(
                Matrices.Cholesky(Matrices.Correlation(q))!,
                Array.ConvertAll(h, _ => random.Normal())
            );
            var row = rows[t] = [.. shocks.Zip(h, (shock, variance) => shock * Math.Sqrt(variance))];
            h = [.. margins.Select((m, i) => m.Omega + (m.Alpha * row[i] * row[i]) + (m.Beta * h[i]))];
            q = Matrices.Symmetric(
                h.Length,
                (i, j) => ((1 - a - b) * target[i][j]) + (a * shocks[i] * shocks[j]) + (b * q[i][j])
            );
        }

        return rows;
    }

    public static Prior Prior(PriorFamily family, params double[] parameters) =>
        new() { Family = family, Parameters = parameters };
}
