using static DccService.Engine.Numerics.LaneMath;

namespace DccService.Engine.Numerics;

/// <summary>
/// x(t) = drive(t) + Σ c(j) x(t − j), on all eight stretches at once, and its adjoint, which runs backwards in time.
/// A stretch needs the end of the one before it. With one constant coefficient that has a closed form. Otherwise the pass
/// is repeated until the ends stop changing: a filter forgets its start, and after k passes k stretches are exact anyway.
/// </summary>
internal static class LinearFilter
{
    /// <summary>Filters the drive into x and fills its lags. c(j) is constant[j − 1], plus varying[j − 1](t − j) if given.</summary>
    public static void Forward(Striped drive, ReadOnlySpan<double> constant, ReadOnlySpan<Striped> varying, double presample, Striped x)
    {
        var lags = Math.Max(constant.Length, varying.Length);
        if (lags == 1 && varying.IsEmpty)
        {
            FirstOrder(drive, constant[0], presample, x, first: 0, direction: 1);
            return;
        }

        Guess(x, lags, presample);
        for (var pass = 0; pass < Width && (pass == 0 || x.FillLags(lags, presample)); pass++)
        {
            for (var s = 0; s < x.Length; s++)
            {
                var sum = drive[s];
                for (var j = lags; j > 0; j--)
                {
                    sum = Fma(Coefficient(constant, varying, j, s - j), x[s - j], sum);
                }

                x[s] = sum;
            }
        }
    }

    /// <summary>λ(t) = drive(t) + Σ c(j) λ(t + j): the derivative by the forward drive, given the derivative by x.</summary>
    public static void Backward(Striped drive, ReadOnlySpan<double> constant, ReadOnlySpan<Striped> varying, Striped lambda)
    {
        var lags = Math.Max(constant.Length, varying.Length);
        if (lags == 1 && varying.IsEmpty)
        {
            FirstOrder(drive, constant[0], 0, lambda, first: lambda.Length - 1, direction: -1);
        }
        else
        {
            GuessLeads(lambda, lags);
            for (var pass = 0; pass < Width && (pass == 0 || lambda.FillLeads(lags)); pass++)
            {
                for (var s = lambda.Length - 1; s >= 0; s--)
                {
                    var sum = drive[s];
                    for (var j = lags; j > 0; j--)
                    {
                        sum = Fma(Coefficient(constant, varying, j, s), lambda[s + j], sum);
                    }

                    lambda[s] = sum;
                }
            }
        }

        lambda.FillLeads(Striped.Halo);
    }

    /// <summary>The vector form: x(t) = drive(t) + Σ C[j − 1] x(t − j).</summary>
    public static void Forward(Striped[] drive, double[][][] coefficients, ReadOnlySpan<double> presample, Striped[] x)
    {
        var changed = true;
        for (var i = 0; i < x.Length; i++)
        {
            Guess(x[i], coefficients.Length, presample[i]);
        }

        for (var pass = 0; pass < Width && changed; pass++)
        {
            VectorPass(drive, coefficients, x, first: 0, direction: 1);
            changed = false;
            for (var i = 0; i < x.Length; i++)
            {
                changed |= x[i].FillLags(coefficients.Length, presample[i]);
            }
        }
    }

    /// <summary>The adjoint of the vector form, given the transposed coefficients.</summary>
    public static void Backward(Striped[] drive, double[][][] transposed, Striped[] lambda)
    {
        var changed = true;
        foreach (var series in lambda)
        {
            GuessLeads(series, transposed.Length);
        }

        for (var pass = 0; pass < Width && changed; pass++)
        {
            VectorPass(drive, transposed, lambda, first: lambda[0].Length - 1, direction: -1);
            changed = false;
            foreach (var series in lambda)
            {
                changed |= series.FillLeads(transposed.Length);
            }
        }

        foreach (var series in lambda)
        {
            series.FillLeads(Striped.Halo);
        }
    }

    /// <summary>Starts every stretch from the pre-sample value, so that no earlier evaluation shows in the result.</summary>
    public static void Guess(Striped x, int lags, double presample)
    {
        for (var s = -lags; s < 0; s++)
        {
            x[s] = All(presample);
        }
    }

    private static void GuessLeads(Striped x, int leads)
    {
        for (var s = 0; s < leads; s++)
        {
            x[x.Length + s] = Lanes.Zero;
        }
    }

    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveInlining)]
    private static Lanes Coefficient(ReadOnlySpan<double> constant, ReadOnlySpan<Striped> varying, int lag, int source) =>
        All(lag <= constant.Length ? constant[lag - 1] : 0) + (lag <= varying.Length ? varying[lag - 1][source] : Lanes.Zero);

    private static void VectorPass(Striped[] drive, double[][][] coefficients, Striped[] x, int first, int direction)
    {
        for (int k = 0, s = first; k < x[0].Length; k++, s += direction)
        {
            for (var i = 0; i < x.Length; i++)
            {
                var sum = drive[i][s];
                for (var lag = 1; lag <= coefficients.Length; lag++)
                {
                    var (row, source) = (coefficients[lag - 1][i], s - (lag * direction));
                    for (var j = 0; j < x.Length; j++)
                    {
                        sum = Fma(All(row[j]), x[j][source], sum);
                    }
                }

                x[i][s] = sum;
            }
        }
    }

    // Both passes take two steps at a time, which halves the chain of dependent operations.
    private static void FirstOrder(Striped drive, double coefficient, double presample, Striped x, int first, int direction)
    {
        var (c, c2) = (All(coefficient), All(coefficient * coefficient));
        var odd = x.Length % 2;
        var (paired, stop) = (first + (odd * direction), first + (x.Length * direction));
        var end = odd == 1 ? drive[first] : Lanes.Zero;
        for (var s = paired; s != stop; s += 2 * direction)
        {
            end = Fma(c2, end, Fma(c, drive[s], drive[s + direction]));
        }

        var state = Starts(end, Math.Pow(coefficient, x.Length), presample, direction);
        x[first - direction] = state;
        if (odd == 1)
        {
            x[first] = state = Fma(c, state, drive[first]);
        }

        for (var s = paired; s != stop; s += 2 * direction)
        {
            var (u, next) = (drive[s], drive[s + direction]);
            x[s] = Fma(c, state, u);
            x[s + direction] = state = Fma(c2, state, Fma(c, u, next));
        }
    }

    /// <summary>The value before each stretch, from the ends that the stretches reach when they start at zero.</summary>
    private static Lanes Starts(Lanes ends, double decay, double presample, int direction)
    {
        Span<double> values = stackalloc double[Width];
        ends.CopyTo(values);
        for (int k = 0, lane = direction > 0 ? 0 : Width - 1; k < Width; k++, lane += direction)
        {
            (values[lane], presample) = (presample, values[lane] + (decay * presample));
        }

        return Vector512.Create<double>(values);
    }
}
