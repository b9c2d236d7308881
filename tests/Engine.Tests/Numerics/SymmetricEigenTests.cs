using DccService.Engine.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace DccService.Engine.Tests.Numerics;

public class SymmetricEigenTests
{
    [Theory]
    [InlineData(1, 5, 1)]
    [InlineData(2, 5, 1e-200)]
    [InlineData(33, 100, 1e200)]
    [InlineData(70, 1, 1)]
    [InlineData(250, 90, 1)]
    public void A_second_moment_of_any_rank_and_scale_is_decomposed(int size, int periods, double scale)
    {
        var random = new RandomSource(size);
        var moment = Matrices.SecondMoment(Matrices.Create(size, periods, (_, _) => random.Normal()));
        AssertDecomposed(Matrices.Symmetric(size, (i, j) => moment[i][j] * scale));
    }

    [Fact]
    public void Matrices_with_repeated_close_or_graded_eigenvalues_are_decomposed()
    {
        AssertDecomposed(Matrices.Zeros(4, 4));
        AssertDecomposed(Matrices.Identity(9));
        AssertDecomposed(Matrices.Symmetric(40, (i, j) => i == j ? 1 : 0.3));
        AssertDecomposed(Matrices.Symmetric(40, (i, j) => 1));
        AssertDecomposed(
            Matrices.Symmetric(
                21,
                (i, j) =>
                    i == j ? Math.Abs(i - 10)
                    : i == j + 1 ? 1
                    : 0
            )
        );
        AssertDecomposed(Matrices.Symmetric(20, (i, j) => i == j + 1 ? 1 : 0));
        AssertDecomposed(Matrices.Symmetric(30, (i, j) => Math.Pow(0.5, i - j) * Math.Pow(10, -i - j)));
        AssertDecomposed(Matrices.Symmetric(30, (i, j) => Math.Pow(0.5, i - j) * Math.Pow(10, i + j)));
    }

    private static void AssertDecomposed(double[][] matrix)
    {
        var (values, vectors) = Matrices.Eigen(matrix);
        var norm = values.Max(Math.Abs);
        var scaled = Matrix<double>.Build.DenseOfRowArrays(matrix) / (norm > 0 ? norm : 1);
        AssertClose(
            [
                [.. scaled.Evd(Symmetricity.Symmetric).EigenValues.Select(v => v.Real * norm).Reverse()],
            ],
            [values],
            1e-13 * norm
        );
        AssertClose(Matrices.Identity(values.Length), Matrices.MultiplyTransposed(vectors, vectors), 1e-13);
        AssertClose(
            [.. vectors.Select((v, k) => Array.ConvertAll(v, x => x * values[k]))],
            Matrices.Multiply(vectors, matrix),
            1e-13 * norm
        );
    }

    private static void AssertClose(double[][] expected, double[][] actual, double tolerance) =>
        Assert.Equal(expected.SelectMany(row => row), actual.SelectMany(row => row), (a, b) => Math.Abs(a - b) <= tolerance);
}
