namespace DccService.Engine.Bayes.Sampling;

/// <summary>The integrator of Hamilton's equations. It is reversible and keeps volume.</summary>
internal readonly record struct Leapfrog(ITarget Target, Metric Metric, double StepSize)
{
    public Leapfrog Reversed => this with { StepSize = -StepSize };

    public void Advance(PhasePoint point)
    {
        Metric.Kick(point.Momentum, StepSize / 2, point.Gradient);
        Metric.Drift(point.Position, StepSize, point.Momentum);
        point.Evaluate(Target);
        Metric.Kick(point.Momentum, StepSize / 2, point.Gradient);
    }
}
