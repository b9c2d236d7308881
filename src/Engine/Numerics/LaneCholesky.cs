using System.Runtime.CompilerServices;
using static DccService.Engine.Numerics.LaneMath;

namespace DccService.Engine.Numerics;

/// <summary>
/// Cholesky's factor and the inverse of eight matrices at once, one per lane. Every inner loop multiplies one row into four,
/// which stay in the first-level cache. Rows are padded to a multiple of four; what lands in the padding is never read back.
/// </summary>
internal sealed class LaneCholesky
{
    private const int Block = 4;

    private readonly int _size;
    private readonly int _stride;
    private readonly Striped _lower;
    private readonly Striped _upper;
    private readonly Striped _reciprocals;

    public LaneCholesky(int size, Func<int, Striped> allocate, bool withInverse)
    {
        (_size, _stride) = (size, size | 1);
        var length = (size + Block - 1) / Block * Block * _stride;
        _lower = allocate(length);
        _upper = withInverse ? allocate(length) : default;
        _reciprocals = allocate(size);
    }

    /// <summary>Entry j ≤ i of the matrix before <see cref="Factor"/>, of L after it, and of the inverse after <see cref="Invert"/>.</summary>
    public ref Lanes this[int i, int j] => ref _lower[(i * _stride) + j];

    /// <summary>Entry (i, j) of U = L′⁻¹, after <see cref="Invert"/>.</summary>
    public Lanes Upper(int i, int j) => _upper[(i * _stride) + j];

    public void Load(ReadOnlySpan<Lanes> packed)
    {
        for (int i = 0, p = 0; i < _size; i++)
        {
            for (var j = 0; j <= i; j++, p++)
            {
                this[i, j] = packed[p];
            }
        }
    }

    /// <summary>Factors in place. A pivot that is rounding error gives a column of zeros, as in a semidefinite matrix.</summary>
    public void Factor()
    {
        var (lower, stride) = (_lower, _stride);
        for (var top = 0; top < _size; top += Block)
        {
            var (rows, end) = (top * stride, Math.Min(top + Block, _size));
            for (var j = 0; j < end; j++)
            {
                Dots(lower, j * stride, lower, rows, stride, j, out var d0, out var d1, out var d2, out var d3);
                var (diagonal, at) = (lower[(j * stride) + j], rows + j);
                (d0, d1) = (lower[at] - d0, lower[at + stride] - d1);
                (d2, d3) = (lower[at + (2 * stride)] - d2, lower[at + (3 * stride)] - d3);
                if (j >= top)
                {
                    var pivot = j == top ? d0 : j == top + 1 ? d1 : j == top + 2 ? d2 : d3;
                    _reciprocals[j] = (Lanes.One / Vector512.Sqrt(pivot)) & Vector512.GreaterThan(pivot, diagonal * Matrices.SingularPivot);
                }

                var reciprocal = _reciprocals[j];
                Store(lower, at, stride, d0 * reciprocal, d1 * reciprocal, d2 * reciprocal, d3 * reciprocal);
            }
        }
    }

    /// <summary>x becomes L⁻¹ x.</summary>
    public void Solve(Striped x)
    {
        var lower = _lower;
        for (int i = 0, row = 0; i < _size; i++, row += _stride)
        {
            var sum = x[i];
            for (var j = 0; j < i; j++)
            {
                sum -= lower[row + j] * x[j];
            }

            x[i] = sum * _reciprocals[i];
        }
    }

    /// <summary>result = L z.</summary>
    public void Multiply(ReadOnlySpan<Lanes> z, Span<Lanes> result)
    {
        for (var i = 0; i < _size; i++)
        {
            var sum = Lanes.Zero;
            for (var j = 0; j <= i; j++)
            {
                sum = Fma(this[i, j], z[j], sum);
            }

            result[i] = sum;
        }
    }

    /// <summary>result = U x, after <see cref="Invert"/>.</summary>
    public void MultiplyUpper(Striped x, Striped result)
    {
        var upper = _upper;
        for (int i = 0, row = 0; i < _size; i++, row += _stride)
        {
            var sum = Lanes.Zero;
            for (var j = i; j < _size; j++)
            {
                sum = Fma(upper[row + j], x[j], sum);
            }

            result[i] = sum;
        }
    }

    /// <summary>Replaces L by the inverse of the matrix, U U′.</summary>
    public void Invert()
    {
        var (lower, upper, stride, size) = (_lower, _upper, _stride, _size);
        for (var top = 0; top < size; top += Block)
        {
            for (int i = top, rows = top * stride; i < size; i++)
            {
                Dots(lower, (i * stride) + top, upper, rows + top, stride, i - top, out var d0, out var d1, out var d2, out var d3);
                var scale = -_reciprocals[i];
                Store(upper, rows + i, stride, d0 * scale, d1 * scale, d2 * scale, d3 * scale);
                upper[(i * stride) + i] = -scale;
            }
        }

        for (var top = 0; top < size; top += Block)
        {
            for (int j = 0, rows = top * stride, end = Math.Min(top + Block, size); j < end; j++)
            {
                var from = Math.Max(top, j);
                Dots(upper, (j * stride) + from, upper, rows + from, stride, size - from, out var d0, out var d1, out var d2, out var d3);
                Store(lower, rows + j, stride, d0, d1, d2, d3);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Dots(
        Striped one, int at, Striped four, int rows, int stride, int length, out Lanes d0, out Lanes d1, out Lanes d2, out Lanes d3)
    {
        d0 = d1 = d2 = d3 = Lanes.Zero;
        ref var shared = ref one[at];
        ref var row = ref four[rows];
        nint second = stride, third = 2 * second, fourth = 3 * second;
        for (; length > 0; length--)
        {
            var x = shared;
            d0 = Fma(x, row, d0);
            d1 = Fma(x, Unsafe.Add(ref row, second), d1);
            d2 = Fma(x, Unsafe.Add(ref row, third), d2);
            d3 = Fma(x, Unsafe.Add(ref row, fourth), d3);
            shared = ref Unsafe.Add(ref shared, 1);
            row = ref Unsafe.Add(ref row, 1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Striped matrix, int at, int stride, Lanes d0, Lanes d1, Lanes d2, Lanes d3)
    {
        matrix[at] = d0;
        matrix[at + stride] = d1;
        matrix[at + (2 * stride)] = d2;
        matrix[at + (3 * stride)] = d3;
    }
}
