using DccService.Engine.Distributions;
using DccService.Engine.Numerics;
using static DccService.Engine.Numerics.LaneMath;

namespace DccService.Engine.Correlations;

/// <summary>
/// The log density of a group of neighbouring assets' ε given their matrix Q, eight periods at a time, and its derivatives.
/// For a correlation model u = √diag(Q) ε has covariance Q, which spares scaling Q itself. With z = L⁻¹ u, the log density is
/// ln f(z) − Σ ln L(i, i) + Σ ln √Q(i, i).
/// </summary>
internal sealed class MatrixDensity(int size, int shapeCount, bool isCorrelation, ShockSeries shocks, Workspace workspace)
{
    // A pivot is at least 1e-6 of its diagonal entry, so a product of this many cannot underflow.
    private const int PivotsPerLog = 16;

    private readonly LaneCholesky _matrix = new(size, workspace.New, withInverse: true);
    private readonly Striped _roots = workspace.New(size), _z = workspace.New(size), _solved = workspace.New(size);
    private readonly Striped _byShape = workspace.New(shapeCount), _shapeTotals = workspace.New(shapeCount);
    private readonly Striped _slant = workspace.New(size), _slantImage = workspace.New(size);
    private readonly Striped _tilted = shapeCount > size ? workspace.New(size * size) : default;
    private Lanes _logDeterminant;

    /// <summary>Sums the log density over some steps of the tape.</summary>
    /// <param name="tape">The matrix. With a gradient, the derivative by each entry is written to it, unless it is constant.</param>
    /// <param name="steps">The steps of the sample.</param>
    /// <param name="distribution">That of z.</param>
    /// <param name="byShape">Added to; empty where only the value is wanted and there is no gradient at all.</param>
    /// <param name="output">What is wanted beside the sum.</param>
    public double Sum(Tape tape, Range steps, Distribution distribution, Span<double> byShape, DensityOutput output)
    {
        var total = Lanes.Zero;
        _shapeTotals.Span.Clear();
        for (var i = 0; i < distribution.Slant.Length; i++)
        {
            _slant[i] = All(distribution.Slant[i]);
        }

        for (var s = steps.Start.Value; s < steps.End.Value; s++)
        {
            if (s == steps.Start.Value || !tape.IsConstant)
            {
                Factor(tape, s - tape.Start);
            }

            var value = Evaluate(tape, s, distribution, output) * shocks.Observed[s];
            total += value;
            if (output.PerPeriod.Exists)
            {
                output.PerPeriod[s] += value;
            }
        }

        for (var k = 0; k < shapeCount && output.ByShape; k++)
        {
            byShape[k] += Vector512.Sum(_shapeTotals[k]);
        }

        return Vector512.Sum(total);
    }

    private void Factor(Tape tape, int step)
    {
        var (matrix, entries) = (_matrix, tape.Entries);
        for (int i = 0, p = 0; i < size; i++)
        {
            for (var j = 0; j <= i; j++, p++)
            {
                matrix[i, j] = entries[p][tape.IsConstant ? 0 : step];
            }

            _roots[i] = isCorrelation ? Vector512.Sqrt(matrix[i, i]) : Lanes.One;
        }

        matrix.Factor();
        var log = Lanes.Zero;
        for (var from = 0; from < size; from += PivotsPerLog)
        {
            Lanes pivots = Lanes.One, roots = Lanes.One;
            for (var i = from; i < Math.Min(from + PivotsPerLog, size); i++)
            {
                (pivots, roots) = (pivots * matrix[i, i], roots * _roots[i]);
            }

            log += Log(pivots / roots);
        }

        _logDeterminant = log;
    }

    private Lanes Evaluate(Tape tape, int s, Distribution distribution, DensityOutput output)
    {
        var (z, isSkewed) = (_z, !distribution.Slant.IsEmpty);
        for (var i = 0; i < size; i++)
        {
            z[i] = shocks.Values[tape.First + i][s] * _roots[i];
        }

        _matrix.Solve(z);
        Lanes norm = default, projection = default;
        for (var i = 0; i < size; i++)
        {
            (norm, projection) = (Fma(z[i], z[i], norm), Fma(z[i], _slant[i], projection));
        }

        if (!output.ByShape)
        {
            return distribution.LogDensity(norm, projection) - _logDeterminant;
        }

        var value = distribution.LogDensity(norm, projection, out var byNorm, out var byProjection, _byShape.Span) - _logDeterminant;
        var weight = shocks.Observed[s];
        for (int k = 0, i = size - shapeCount; k < shapeCount; k++, i++)
        {
            _shapeTotals[k] = Fma(weight, isSkewed && i >= 0 ? Fma(byProjection, z[i], _byShape[k]) : _byShape[k], _shapeTotals[k]);
        }

        if (output.ByMatrix)
        {
            Differentiate(tape, s, byNorm * weight, isSkewed ? byProjection * weight : default, isSkewed);
        }

        return value;
    }

    /// <summary>With v = Q⁻¹ u, the derivative by Q is −½ Q⁻¹ − f′ v v′ and that by u is 2 f′ v, plus the slant's terms.</summary>
    private void Differentiate(Tape tape, int s, Lanes byNorm, Lanes byProjection, bool isSkewed)
    {
        var (matrix, v, byEntries, step, weight) = (_matrix, _solved, tape.ByEntries, s - tape.Start, shocks.Observed[s]);
        matrix.Invert();
        matrix.MultiplyUpper(_z, v);
        if (isSkewed)
        {
            matrix.MultiplyUpper(_slant, _slantImage);
        }

        for (int i = 0, p = 0; i < size; i++, p++)
        {
            var pull = (byNorm + byNorm) * v[i];
            for (var j = 0; j < i; j++, p++)
            {
                byEntries[p][step] = -Fma(pull, v[j], weight * matrix[i, j]);
            }

            var byDiagonal = -Fma(pull, v[i], weight * matrix[i, i]);
            var (root, byScaled) = (_roots[i], Fma(byProjection, _slantImage[i], pull));
            if (isCorrelation)
            {
                byDiagonal += Fma(byScaled * root, shocks.Values[tape.First + i][s], weight) / (root * root);
            }

            byEntries[p][step] = byDiagonal * 0.5;
            if (shocks.ByValues is { } byShocks)
            {
                byShocks[tape.First + i][s] += byScaled * root;
            }
        }

        if (isSkewed)
        {
            AddSlantTerm(byEntries, step, byProjection);
        }
    }

    /// <summary>ς′z depends on L itself: its derivative by Q is −U Φ(ς z′) U′, where Φ keeps the lower triangle and half the diagonal.</summary>
    private void AddSlantTerm(Striped[] byEntries, int step, Lanes byProjection)
    {
        var (matrix, tilted) = (_matrix, _tilted);
        for (var j = 0; j < size; j++)
        {
            var sum = Lanes.Zero;
            for (var k = j; k < size; k++)
            {
                var term = matrix.Upper(j, k) * _z[k];
                tilted[(j * size) + k] = _slant[k] * Fma(term, All(0.5), sum);
                sum += term;
            }
        }

        for (int i = 0, p = 0; i < size; i++)
        {
            for (var j = 0; j <= i; j++, p++)
            {
                Lanes one = default, other = default;
                for (var k = i; k < size; k++)
                {
                    one = Fma(matrix.Upper(i, k), tilted[(j * size) + k], one);
                    other = Fma(matrix.Upper(j, k), tilted[(i * size) + k], other);
                }

                byEntries[p][step] -= byProjection * (i == j ? one : one + other);
            }
        }
    }
}

/// <summary>What an evaluation gives beside the sum of the log densities.</summary>
/// <param name="ByShape">The derivatives by the shape parameters.</param>
/// <param name="ByMatrix">Those by the matrix and by ε as well.</param>
/// <param name="PerPeriod">Where each period's term is added, if it exists.</param>
internal readonly record struct DensityOutput(bool ByShape, bool ByMatrix, Striped PerPeriod);
