using System.Runtime.CompilerServices;
using DccService.Engine.Numerics;
using static DccService.Engine.Numerics.LaneMath;

namespace DccService.Engine.Correlations;

/// <summary>
/// A matrix recursion with its parameters. The state holds, for each of the next periods, the packed part of the matrix that the
/// past has already settled; the first is complete. A model supplies only <see cref="Push"/>.
/// </summary>
internal abstract class MatrixEquation(MatrixModel model, Targets targets, int lags) : MatrixDynamics(targets.Moment.Length)
{
    private readonly int _length = Packed.Length(targets.Moment.Length);

    public int Lags { get; } = lags;

    public override bool IsCorrelation => model.IsCorrelation;

    public override int StateSize => Lags * _length;

    public override int ScratchSize => targets.Negative is null ? _length : 2 * _length;

    /// <summary>Whether the recursion is driven by √diag(Q) ε.</summary>
    protected bool IsCorrected { get; init; }

    /// <summary>The state before the first period: every earlier matrix and product was at its target.</summary>
    public Lanes[] Start()
    {
        var (state, scratch) = (new Lanes[StateSize], AtTargets());
        for (var lag = 0; lag < Lags; lag++)
        {
            scratch.AsSpan(0, _length).CopyTo(state);
            Push(state, scratch.AsSpan(0, _length), scratch.AsSpan(_length));
        }

        scratch.AsSpan(0, _length).CopyTo(state);
        return state;
    }

    public override Lanes Diagonal(ReadOnlySpan<Lanes> state, int asset) => IsCorrelation ? Lanes.One : state[Packed.Index(asset, asset)];

    [MethodImpl(HotLoop)]
    public override void Matrix(ReadOnlySpan<Lanes> state, Span<Lanes> scales, Span<Lanes> packed)
    {
        for (int i = 0, p = 0; i < Size; i++, p++)
        {
            var diagonal = scales[i] * scales[i] * Diagonal(state, i);
            scales[i] = IsCorrelation ? scales[i] / Vector512.Sqrt(state[p + i]) : scales[i];
            for (var j = 0; j < i; j++, p++)
            {
                packed[p] = state[p] * scales[i] * scales[j];
            }

            packed[p] = diagonal;
        }
    }

    [MethodImpl(HotLoop)]
    public override void Update(Span<Lanes> state, Span<Lanes> shocks, Span<Lanes> scratch)
    {
        if (model.IsConstant)
        {
            return;
        }

        var hasGap = false;
        for (var i = 0; i < Size; i++)
        {
            hasGap |= double.IsNaN(shocks[i].ToScalar());
            shocks[i] = IsCorrected ? shocks[i] * Vector512.Sqrt(state[Packed.Index(i, i)]) : shocks[i];
        }

        var products = scratch[.._length];
        var negative = scratch[_length..ScratchSize];
        if (hasGap)
        {
            Expect(state, shocks, products, negative);
        }
        else
        {
            for (int i = 0, p = 0; i < Size; i++)
            {
                for (var j = 0; j <= i; j++, p++)
                {
                    products[p] = shocks[i] * shocks[j];
                    if (!negative.IsEmpty)
                    {
                        negative[p] = NegativePart(shocks[i]) * NegativePart(shocks[j]);
                    }
                }
            }
        }

        Push(state, products, negative);
    }

    /// <summary>Each future product is replaced by the forecast matrix, and each future n n′ by N̄.</summary>
    public override IEnumerable<double[][]> Forecast(Lanes[] state, int horizon, bool byQ, RunOptions run)
    {
        yield return Reported(state);
        if (horizon == 1)
        {
            yield break;
        }

        var (ahead, scratch) = (state.AsSpan().ToArray(), AtTargets());
        if (IsCorrelation && !byQ)
        {
            // With Q̄'s own diagonal Q keeps it, so that the same recursion moves R towards R̄.
            Matrix(state, Matrices.Diagonal(targets.Moment).Select(q => All(Math.Sqrt(q))).ToArray(), ahead);
        }

        for (var step = 2; step <= horizon; step++)
        {
            ahead.AsSpan(0, _length).CopyTo(scratch);
            Push(ahead, scratch.AsSpan(0, _length), scratch.AsSpan(_length));
            yield return Reported(ahead);
        }
    }

    /// <summary>Moves the state on by a period whose matrix is its first entry.</summary>
    protected abstract void Push(Span<Lanes> coming, ReadOnlySpan<Lanes> products, ReadOnlySpan<Lanes> negativeProducts);

    private double[][] Reported(Lanes[] state) => IsCorrelation ? Matrices.Correlation(Packed.ToMatrix(state, Size)) : Packed.ToMatrix(state, Size);

    private Lanes[] AtTargets()
    {
        var packed = new Lanes[ScratchSize];
        Packed.Broadcast(targets.Moment, packed);
        Packed.Broadcast(targets.Negative ?? [], packed.AsSpan(_length));
        return packed;
    }

    private void Expect(Span<Lanes> state, Span<Lanes> shocks, Span<Lanes> products, Span<Lanes> negative)
    {
        var values = new double[Size];
        for (var i = 0; i < Size; i++)
        {
            values[i] = shocks[i].ToScalar();
        }

        var covariance = Packed.ToMatrix(state, Size);
        var gap = new GaussianGap(IsCorrelation && !IsCorrected ? Matrices.Correlation(covariance) : covariance, values);
        var filled = gap.Fill(values);
        Packed.Broadcast(gap.Products(filled), products);
        Packed.Broadcast(negative.IsEmpty ? [] : gap.NegativeProducts(filled), negative);
    }
}
