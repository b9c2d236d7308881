using DccService.Engine.Numerics;
using static DccService.Engine.Numerics.LaneMath;

namespace DccService.Engine.Variances;

/// <summary>
/// The variance equations of several series, one period at a time. Per series the state holds whether its history has begun,
/// the state and squared residual of the period before, and the equation's memory.
/// </summary>
internal sealed class VarianceDynamics(VarianceEquation[] equations)
{
    private const int Begun = 0;
    private const int LastState = 1;
    private const int LastSquare = 2;
    private const int Header = 3;

    private readonly int _stride = Header + equations.Max(equation => equation.Model.Lags);
    private readonly bool _hasSpillovers = equations.Any(equation => equation.Spillovers.Length > 0);

    public IReadOnlyList<VarianceEquation> Equations => equations;

    public int StateSize => _stride * equations.Length;

    public Lanes Variance(ReadOnlySpan<Lanes> state, int series) =>
        equations[series].Variance(state[(series * _stride) + Header]);

    /// <summary>The state before the first period.</summary>
    public Lanes[] Start(ReadOnlySpan<double> meanSquares, double[][] presampleNews)
    {
        var state = new Lanes[StateSize];
        for (var lag = Header; lag < _stride; lag++)
        {
            for (var i = 0; i < equations.Length; i++)
            {
                state[(i * _stride) + LastState] = state[(i * _stride) + LastSquare] = All(meanSquares[i]);
                equations[i].UpdatePresample(Coming(state, i), meanSquares[i], presampleNews[i]);
            }

            AddSpillovers(state);
        }

        return state;
    }

    /// <summary>
    /// Takes in a period. Given the states that the equations had in it, the last few periods alone rebuild the memory.
    /// </summary>
    public void Update(Span<Lanes> state, ReadOnlySpan<Lanes> residuals, ReadOnlySpan<Lanes> knownStates = default)
    {
        for (var i = 0; i < equations.Length; i++)
        {
            var own = state.Slice(i * _stride, _stride);
            var missing = double.IsNaN(residuals[i].ToScalar());
            if (!missing || own[Begun].ToScalar() > 0 || !knownStates.IsEmpty)
            {
                var x = knownStates.IsEmpty ? own[Header] : knownStates[i];
                (own[Begun], own[LastState], own[LastSquare]) = (Lanes.One, x, missing ? x : residuals[i] * residuals[i]);
                equations[i].Update(Coming(state, i), residuals[i], x);
            }
        }

        AddSpillovers(state);
    }

    /// <summary>E h of each series in each of the next periods: [series][step − 1].</summary>
    public double[][] Forecast(ReadOnlySpan<Lanes> state, int horizon, RunOptions run)
    {
        var forecasts = Matrices.Zeros(equations.Length, horizon);
        Lanes[] now = [.. state],
            ahead = [.. state],
            unknown = [.. equations.Select(_ => All(double.NaN))];
        for (var k = 0; k < horizon; k++)
        {
            for (var i = 0; i < equations.Length; i++)
            {
                forecasts[i][k] = Coming(ahead, i)[0].ToScalar();
            }

            Update(ahead, unknown);
        }

        run.Quiet().For(equations.Length, i => equations[i].ExpectVariances(Coming(now, i), forecasts[i], run));
        return forecasts;
    }

    /// <summary>
    /// Each series' persistence, and its variance when its state is at its mean. Spillovers make the persistence common.
    /// </summary>
    public (double Persistence, double Variance)[] LongRun()
    {
        var own = Array.ConvertAll(equations, equation => equation.Model.Persistence(equation.Theta, equation.Shocks));
        if (!_hasSpillovers)
        {
            return
            [
                .. equations.Select(
                    (equation, i) => (own[i], equation.Variance(All(equation.Theta[0] / (1 - own[i]))).ToScalar())
                ),
            ];
        }

        var carry = Matrices.Create(
            own.Length,
            own.Length,
            (i, j) => i == j ? own[i] : equations[i].Spillovers.Where(s => s.Source == j).Sum(s => s.Alpha + s.Beta)
        );
        var gap = MathNet.Numerics.LinearAlgebra.CreateMatrix.Dense(
            own.Length,
            own.Length,
            (i, j) => (i == j ? 1 : 0) - carry[i][j]
        );
        var variances = gap.Solve(MathNet.Numerics.LinearAlgebra.CreateVector.Dense(own.Length, i => equations[i].Theta[0]));
        var radius = Matrices.SpectralRadius(carry);
        return [.. variances.Select(variance => (radius, variance))];
    }

    private Span<Lanes> Coming(Span<Lanes> state, int series) =>
        state.Slice((series * _stride) + Header, equations[series].Model.Lags);

    private void AddSpillovers(Span<Lanes> state)
    {
        for (var i = 0; i < equations.Length && _hasSpillovers; i++)
        {
            var coming = Coming(state, i);
            foreach (var (lag, source, alpha, beta) in equations[i].Spillovers)
            {
                var from = state[(source * _stride)..];
                coming[lag - 1] += Fma(All(alpha), from[LastSquare], All(beta) * from[LastState]);
            }
        }
    }
}
