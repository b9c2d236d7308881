using System.Numerics.Tensors;

namespace DccService.Engine.Bayes.Summaries;

/// <summary>The distribution of excesses with P(X > x) = (1 + k x/σ)^(−1/k). It has 1/k moments.</summary>
internal readonly record struct GeneralisedPareto(double Shape, double Scale)
{
    private const double PriorShape = 0.5;
    private const double PriorCount = 10;

    /// <summary>
    /// Zhang and Stephens's (2009) estimate: the mean of θ = k/σ over a grid, weighted by its profile likelihood. The shape is
    /// then drawn a little towards ½, as in Pareto-smoothed importance sampling. NaN if a quarter of the excesses are zero.
    /// </summary>
    /// <param name="excesses">In ascending order.</param>
    public static GeneralisedPareto Fit(double[] excesses)
    {
        var count = excesses.Length;
        var quartile = excesses[((count + 2) / 4) - 1];
        var scratch = new double[count];
        var grid = new double[30 + (int)Math.Sqrt(count)];
        var weights = new double[grid.Length];
        for (var j = 0; j < grid.Length; j++)
        {
            grid[j] = ((Math.Sqrt(grid.Length / (j + 0.5)) - 1) / (3 * quartile)) - (1 / excesses[^1]);
            var profile = ShapeAt(grid[j]);
            weights[j] = count * (Math.Log(grid[j] / profile) - profile - 1);
        }

        TensorPrimitives.Subtract(weights, TensorPrimitives.Max<double>(weights), weights);
        TensorPrimitives.SoftMax<double>(weights, weights);
        var theta = TensorPrimitives.Dot<double>(grid, weights);
        var shape = ShapeAt(theta);
        return new(((count * shape) + (PriorCount * PriorShape)) / (count + PriorCount), shape / theta);

        double ShapeAt(double ratio)
        {
            TensorPrimitives.Multiply(excesses, ratio, scratch);
            TensorPrimitives.LogP1<double>(scratch, scratch);
            return TensorPrimitives.Sum<double>(scratch) / count;
        }
    }

    public double Quantile(double probability) => Scale * (Math.Pow(1 - probability, -Shape) - 1) / Shape;
}
