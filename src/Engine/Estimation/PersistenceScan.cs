using DccService.Engine.Numerics;

namespace DccService.Engine.Estimation;

/// <summary>
/// Finds where to start a recursion with a reaction α and a memory β. Its optima differ in β and lie on one ridge, so the scan
/// follows that ridge: at each of a few βs it finds the best α, and the search then climbs from the promising ones.
/// </summary>
internal static class PersistenceScan
{
    private const int LeastLogit = -7, GreatestLogit = 4;

    /// <summary>The best start at each memory, in order. α is a share of 1 − β, whose logit moves in whole steps.</summary>
    public static (double[] Start, double Value)[] Ridge(GlobalSearch search, double[] memories, Func<double, double, double[]> start)
    {
        var ridge = new (double[], double)[memories.Length];
        var logit = 1;
        for (var row = memories.Length - 1; row >= 0; row--)
        {
            var beta = memories[row];
            double[] At(double x) => start((1 - beta) / (1 + Math.Exp(-x)), beta);
            var (here, below) = (search.Screen(At(logit)), search.Screen(At(logit - 1)));
            var (direction, behind) = below > here ? (-1, here) : (1, below);
            (logit, here) = below > here ? (logit - 1, below) : (logit, here);
            var ahead = search.Screen(At(logit + direction));
            while (ahead > here && logit + direction is > LeastLogit and < GreatestLogit)
            {
                (logit, behind, here) = (logit + direction, here, ahead);
                ahead = search.Screen(At(logit + direction));
            }

            // The vertex of the parabola through the last three.
            var bend = (2 * here) - ahead - behind;
            var offset = bend > 0 && double.IsFinite(bend) && ahead <= here ? (ahead - behind) / (2 * bend) : 0;
            ridge[row] = (At(logit + (direction * offset)), offset == 0 ? Math.Max(here, ahead) : here + (offset * (ahead - behind) / 4));
            logit = Math.Max(logit - (offset * direction < 0 ? 1 : 0), LeastLogit + 2);
        }

        return ridge;
    }

    /// <summary>After the climb from the best start: climbs from the ridge's other peaks, and from its other starts, within their reach of it.</summary>
    public static void ClimbOthers(GlobalSearch search, (double[] Start, double Value)[] ridge, double peakReach, double reach)
    {
        var best = ridge.Max(row => row.Value);
        foreach (var k in Enumerable.Range(0, ridge.Length).OrderByDescending(k => ridge[k].Value).Skip(1))
        {
            var isPeak = (k == 0 || ridge[k].Value > ridge[k - 1].Value) && (k == ridge.Length - 1 || ridge[k].Value > ridge[k + 1].Value);
            if (search.Best is not { Converged: true } || best - ridge[k].Value <= (isPeak ? peakReach : reach))
            {
                search.ClimbFrom(ridge[k].Start);
            }
        }
    }
}
