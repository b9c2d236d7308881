using DccService.Engine.Distributions;
using DccService.Engine.Numerics;
using static DccService.Engine.Numerics.LaneMath;

namespace DccService.Engine.Variances;

/// <summary>The effect on a variance of another asset's squared residual and variance, some periods before.</summary>
internal readonly record struct Spillover(int Lag, int Source, double Alpha, double Beta);

/// <summary>
/// A variance model with its parameters, one period at a time. Its memory, <c>coming</c>, holds for each of the next
/// periods the part of the state that the past has already settled; the first entry is complete.
/// </summary>
internal abstract class VarianceEquation(VarianceModel model, double[] theta, Distribution shocks)
{
    private const int ForecastBatches = 2048;

    private readonly double[] _shares = [.. Enumerable.Range(1, model.Arch).Select(lag => model.NewsShare(theta, lag, shocks))];

    public VarianceModel Model { get; } = model;

    public double[] Theta { get; } = theta;

    public Distribution Shocks { get; } = shocks;

    public Spillover[] Spillovers { get; init; } = [];

    protected abstract bool StateIsVariance { get; }

    public abstract Lanes Variance(Lanes state);

    /// <summary>Takes in a period with this residual and state. The news of a missing residual is its expectation.</summary>
    public void Update(Span<Lanes> coming, Lanes residual, Lanes state)
    {
        var missing = double.IsNaN(residual.ToScalar());
        Shift(coming, state);
        for (var k = 0; k < _shares.Length; k++)
        {
            coming[k] += missing ? All(_shares[k]) * state : News(k + 1, residual, state);
        }
    }

    /// <summary>Takes in a period before the sample.</summary>
    public void UpdatePresample(Span<Lanes> coming, double meanSquare, ReadOnlySpan<double> news)
    {
        Shift(coming, All(Model.State(Theta, meanSquare).Value));
        for (var k = 0; k < news.Length; k++)
        {
            coming[k] += All(news[k]);
        }
    }

    /// <summary>
    /// Turns E x of each coming period into E h. Where they differ, this simulates, with a fixed seed, and corrects the mean
    /// of h by its regression on x, whose mean is known.
    /// </summary>
    public virtual void ExpectVariances(ReadOnlySpan<Lanes> coming, Span<double> states, RunOptions run)
    {
        if (StateIsVariance)
        {
            return;
        }

        var sums = new (Lanes X, Lanes H, Lanes XX, Lanes XH)[states.Length];
        var random = new RandomSource(RandomSource.DefaultSeed);
        Span<Lanes> path = new Lanes[coming.Length],
            shock = new Lanes[1];
        for (var batch = 0; batch < ForecastBatches && states.Length > 1; batch++)
        {
            run.Cancellation.ThrowIfCancellationRequested();
            coming.CopyTo(path);
            for (var k = 0; k < states.Length; k++)
            {
                var (x, h) = (path[0] - All(states[k]), Variance(path[0]));
                sums[k] = (sums[k].X + x, sums[k].H + h, Fma(x, x, sums[k].XX), Fma(x, h, sums[k].XH));
                Shocks.Draw(random, shock);
                Update(path, Vector512.Sqrt(h) * shock[0], path[0]);
            }
        }

        static double Mean(Lanes sum) => Vector512.Sum(sum) / (ForecastBatches * Width);
        for (var k = 0; k < states.Length; k++)
        {
            var (x, h) = (Mean(sums[k].X), Mean(sums[k].H));
            var spread = Mean(sums[k].XX) - (x * x);
            var isRandom = k > 0 && spread > 1e-20 * states[k] * states[k];
            states[k] = isRandom ? h - (x * (Mean(sums[k].XH) - (x * h)) / spread) : Variance(All(states[k])).ToScalar();
        }
    }

    protected abstract Lanes News(int lag, Lanes residual, Lanes state);

    private void Shift(Span<Lanes> coming, Lanes state)
    {
        var betas = Model.Betas(Theta);
        for (var k = 0; k < coming.Length; k++)
        {
            var later = k + 1 < coming.Length ? coming[k + 1] : All(Theta[0]);
            coming[k] = k < betas.Length ? Fma(All(betas[k]), state, later) : later;
        }
    }
}

/// <summary>The equation of a model whose update step is <typeparamref name="TNews"/>.</summary>
internal class VarianceEquation<TNews>(VarianceModel<TNews> model, double[] theta, Distribution shocks)
    : VarianceEquation(model, theta, shocks)
    where TNews : struct, INews
{
    private readonly TNews[] _news =
    [
        .. Enumerable.Range(1, model.Arch).Select(lag => model.News(theta, lag, model.ShockMoment(shocks))),
    ];
    private readonly double _delta = model.Delta(theta) ?? 2;

    protected override bool StateIsVariance => TNews.StateIsVariance;

    public override Lanes Variance(Lanes state) => TNews.Variance(state, _delta, out _, out _);

    protected override Lanes News(int lag, Lanes residual, Lanes state) => _news[lag - 1].At(residual, state, out _);
}
