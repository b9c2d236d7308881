using DccService.Engine.Numerics;

namespace DccService.Engine.Distributions;

/// <summary>
/// The distribution of a shock z with mean 0 and covariance I, at one value of its shape parameters. Every density here
/// depends on z only through its squared norm z′z and its projection ς′z on the slant. Immutable.
/// </summary>
internal abstract class Distribution(int dimension)
{
    public int Dimension { get; } = dimension;

    /// <summary>The slant ς, which is the last <see cref="Dimension"/> shape parameters. Empty for a spherical distribution.</summary>
    public virtual ReadOnlySpan<double> Slant => [];

    public abstract Lanes LogDensity(Lanes squaredNorm, Lanes projection);

    /// <summary>The log density with its derivatives: by each argument, and by each shape parameter with both arguments held.</summary>
    public abstract Lanes LogDensity(Lanes squaredNorm, Lanes projection, out Lanes byNorm, out Lanes byProjection, Span<Lanes> byShape);

    public double LogDensity(ReadOnlySpan<double> z) =>
        LogDensity(LaneMath.All(Matrices.Dot(z, z)), LaneMath.All(Slant.IsEmpty ? 0 : Matrices.Dot(Slant, z))).ToScalar();

    /// <summary>Draws eight independent shocks: lane l of z[i] is entry i of shock l.</summary>
    public abstract void Draw(RandomSource random, Span<Lanes> z);

    /// <summary>For a margin's distribution: E |z|^power over z &lt; 0 and over z &gt; 0, infinite where they diverge.</summary>
    public virtual (double Below, double Above) PartialMoments(double power) =>
        throw new NotSupportedException($"{GetType().Name} is not a margin's distribution.");
}
