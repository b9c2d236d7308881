namespace DccService.Engine.Bayes.Sampling;

/// <summary>Dual averaging of the log step size towards a rate of acceptance, with Hoffman and Gelman's constants.</summary>
internal sealed class StepSizeAdaptation(double initial, double targetAcceptance)
{
    private const double Shrinkage = 0.05;
    private const double Delay = 10;
    private const double Forgetting = 0.75;

    // Larger steps are cheaper to try, so the search leans towards them.
    private readonly double _centre = Math.Log(10 * initial);
    private double _shortfall;
    private int _count;

    /// <summary>The step size to try next.</summary>
    public double Current { get; private set; } = initial;

    /// <summary>The step size to keep: a geometric mean of those tried, mostly of the late ones.</summary>
    public double Settled { get; private set; } = initial;

    public void Learn(double acceptance)
    {
        _count++;
        _shortfall += targetAcceptance - acceptance;
        Current = Math.Exp(_centre - (Math.Sqrt(_count) / Shrinkage * _shortfall / (_count + Delay)));
        Settled *= Math.Pow(Current / Settled, Math.Pow(_count, -Forgetting));
    }
}
