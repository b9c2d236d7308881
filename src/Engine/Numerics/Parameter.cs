namespace DccService.Engine.Numerics;

/// <summary>A parameter of a model, for data scaled to unit variance.</summary>
/// <param name="Name">Its name in requests and answers.</param>
/// <param name="Lower">The least value that a fit may give it.</param>
/// <param name="Upper">The greatest.</param>
/// <param name="Scale">The size of a change that matters: the unit of difference steps near zero.</param>
internal sealed record Parameter(string Name, double Lower, double Upper, double Scale = 0.1)
{
    public static Parameter Unbounded(string name, double scale = 0.1) =>
        new(name, double.NegativeInfinity, double.PositiveInfinity, scale);
}
