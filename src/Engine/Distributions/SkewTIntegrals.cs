using static DccService.Engine.Numerics.LaneMath;

namespace DccService.Engine.Distributions;

/// <summary>
/// The two integrals of the univariate skew t that have no closed form. Both use the trapezoid rule after a double
/// exponential change of variable. Its nodes are fixed, so the results are smooth in the shape.
/// </summary>
internal static class SkewTIntegrals
{
    private const double Negligible = 1e-18;

    // Beyond e^40 the density is its power tail to the last digit.
    private const double LogFar = 40;

    // s = exp(v − e^−v), for an integrand that decays like e^−s: e^s and the weight.
    private static readonly (Lanes Growth, Lanes Weight)[] AngleNodes =
    [
        .. Grid(-3.6, 3.6, 1.0 / 40)
            .Select(v =>
            {
                var s = Exp(v - Exp(-v));
                return (Exp(s), s * (Lanes.One + Exp(-v)) / 40);
            }),
    ];

    // ln t = (π/2) sinh v, for an integrand that decays like a power of t, however slowly: ln t and the weight of d ln t.
    private static readonly (Lanes Log, Lanes Weight)[] PowerNodes =
    [
        .. Grid(-4, 20, 1.0 / 16).Select(v => ((Exp(v) - Exp(-v)) * (Math.PI / 4), (Exp(v) + Exp(-v)) * (Math.PI / 4 / 16))),
    ];

    /// <summary>The distribution function at y of the skew t with location 0, scale 1 and slant α.</summary>
    public static double Cdf(double y, double alpha, double nu) =>
        (y, alpha) switch
        {
            ( > 0, _) => 1 - Cdf(-y, -alpha, nu),
            (_, < 0) => (2 * Wedge(y, 0, nu)) - Wedge(y, -alpha, nu),
            _ => Wedge(y, alpha, nu),
        };

    /// <summary>∫₀^∞ x^power f(x) dx for a density with the tail x^−(ν+1), split at the edge where it may fall steeply.</summary>
    public static double Moment(Func<Lanes, Lanes> logDensity, double power, double nu, double edge)
    {
        var outside = Integrate(logT =>
        {
            var near = Vector512.Min(logT, All(LogFar));
            var x = Exp(near) + All(edge);
            return logDensity(x) + (Log(x) * power) + near + ((logT - near) * (power - nu));
        });
        return edge < Negligible
            ? outside
            : outside
                + Integrate(logT =>
                {
                    // x = edge · t/(1 + t)
                    var logRest = -Log(Lanes.One + Exp(logT));
                    var logX = All(Math.Log(edge)) + logT + logRest;
                    return logDensity(Exp(logX)) + (logX * (power + 1)) + logRest;
                });
    }

    /// <summary>
    /// For y ≤ 0 ≤ α the event is a wedge of a spherical bivariate t. In polar coordinates, with tan θ = sinh s, its
    /// probability is (1/π) ∫ (1 + y² cosh² s / ν)^(−ν/2) / cosh s ds from arsinh α to infinity.
    /// </summary>
    private static double Wedge(double y, double alpha, double nu)
    {
        var start = alpha + Math.Sqrt(1 + (alpha * alpha));
        var sum = Lanes.Zero;
        foreach (var (growth, weight) in AngleNodes)
        {
            var cosh = Fma(growth, All(start / 2), All(0.5 / start) / growth);
            var log = Log(Fma(cosh * cosh, All(y * y / nu), Lanes.One)) * (-nu / 2);
            sum += Exp(Vector512.Max(log, All(-600))) * weight / cosh;
        }

        return Vector512.Sum(sum) / Math.PI;
    }

    /// <summary>∫ exp(logIntegrand(ln t)) d ln t over t &gt; 0.</summary>
    private static double Integrate(Func<Lanes, Lanes> logIntegrand)
    {
        var sum = 0.0;
        foreach (var (log, weight) in PowerNodes)
        {
            var terms = Exp(logIntegrand(log)) * weight;
            sum += Vector512.Sum(terms);
            if (log[0] > 0 && terms[Width - 1] < Negligible * sum)
            {
                break;
            }
        }

        return sum;
    }

    private static IEnumerable<Lanes> Grid(double from, double to, double step) =>
        Enumerable
            .Range(0, (int)Math.Round((to - from) / step / Width))
            .Select(i => Vector512.CreateSequence(from + (i * Width * step), step));
}
