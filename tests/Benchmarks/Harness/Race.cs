namespace DccService.Benchmarks.Harness;

/// <summary>A table of fits beside a peer's: the times, and the check that speed has not cost the optimum.</summary>
internal sealed class Race(string peerName)
{
    // In log-likelihood: what is left when two searches stop at the same optimum.
    private const double Tolerance = 1e-4;

    private readonly Table _table = new("case", "DccService", peerName, "ratio", "target", "lead, step one", "lead, step two", "optimum");
    private readonly List<double?> _ratios = [];

    public void Add(FitCase fit, double seconds, PeerFit? peer, double target)
    {
        var ratio = peer?.Seconds / seconds;
        var (first, second) = peer is null ? default : Leads(fit, peer);
        _ratios.Add(ratio);
        _table.Row(
            fit.Name, Table.Time(seconds), Table.Time(peer?.Seconds), Table.Times(ratio), Table.AtLeast(ratio, target),
            $"{first:0.0000}", $"{second:0.0000}",
            Table.Verdict("no worse", first < -Tolerance || second < -Tolerance ? false : first + second is null ? null : true));
    }

    public void AddGeometricMean(double target)
    {
        double? mean = _ratios.Contains(null) ? null : Math.Exp(_ratios.Average(ratio => Math.Log(ratio!.Value)));
        _table.Row("geometric mean", "", "", Table.Times(mean), Table.AtLeast(mean, target));
    }

    /// <summary>Our log-likelihood at our estimates less that at the peer's: of the closest margin, and of step two on our margins.</summary>
    private static (double? First, double? Second) Leads(FitCase fit, PeerFit peer)
    {
        var ours = fit.Fit().Fit;
        var margins = ours.Assets.Zip(peer.Margins).ToDictionary(pair => pair.First, pair => new MarginModel { Fixed = pair.Second });
        var first = Held(fit, fit.Model with { Margins = margins, Fixed = ours.Parameters.ToDictionary(p => p.Key, p => p.Value.Estimate) });
        var second = Held(fit, fit.Model with { Fixed = peer.Joint });
        return (first?.Margins.Zip(ours.Margins, (theirs, our) => our.LogLikelihood - theirs.LogLikelihood).Min(),
            ours.LogLikelihood - second?.LogLikelihood);
    }

    private static Fit? Held(FitCase fit, Model model)
    {
        try
        {
            return FittedModel.Estimate(fit.Panel, model).Fit;
        }
        catch (DccException refusal)
        {
            Console.Error.WriteLine($"The peer's estimates are outside the model: {refusal.Message}");
            return null;
        }
    }
}
