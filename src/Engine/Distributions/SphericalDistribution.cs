using System.Runtime.InteropServices;
using DccService.Engine.Numerics;

namespace DccService.Engine.Distributions;

/// <summary>
/// A standard normal vector times an independent random scale, so that every direction has the same distribution.
/// </summary>
internal abstract class SphericalDistribution(int dimension) : Distribution(dimension)
{
    private Projection? _projection;

    public sealed override void Draw(RandomSource random, Span<Lanes> z)
    {
        Span<double> scales = stackalloc double[LaneMath.Width];
        foreach (ref var scale in scales)
        {
            scale = DrawScale(random);
        }

        random.Normals(MemoryMarshal.Cast<Lanes, double>(z));
        var factor = Vector512.Create<double>(scales);
        foreach (ref var entry in z)
        {
            entry *= factor;
        }
    }

    public sealed override Projection Project(ReadOnlySpan<double> direction)
    {
        if (_projection is null)
        {
            var univariate = Univariate();
            _projection = new Projection(univariate.Below, univariate.Below);
        }

        return _projection;
    }

    public sealed override double[] MeanGiven(double[] direction, double x) => Array.ConvertAll(direction, entry => entry * x);

    public abstract double DrawScale(RandomSource random);

    /// <summary>The same shape in one dimension.</summary>
    protected abstract Distribution Univariate();
}
