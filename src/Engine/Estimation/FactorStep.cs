using DccService.Engine.Covariances;
using DccService.Engine.Numerics;

namespace DccService.Engine.Estimation;

/// <summary>The components of ε and their variance models.</summary>
/// <param name="Components">Those that have a variance model.</param>
/// <param name="Unexplained">Ω.</param>
/// <param name="Margins">Their variance models.</param>
/// <param name="Converged">Whether the rotation to independent components settled.</param>
internal sealed record FactorStep(Components Components, double[][] Unexplained, MarginStep Margins, bool Converged)
{
    public static FactorStep Fit(ModelPlan plan, double[][] shocks, RunOptions run)
    {
        var (moment, count) = (Matrices.SecondMoment(shocks), plan.Factors.Length);
        var components =
            Components.Principal(moment, count)
            ?? throw DccException.Uncomputable(
                "collinear",
                $"The data have fewer than {count} independent components: some assets are combinations of others, or "
                    + "there are too few periods. Lower model.factors, or leave assets out with data.select.",
                "model.factors"
            );
        (components, var converged) =
            plan.Model.Type == ModelType.Gogarch ? components.Independent(shocks, run) : (components, true);
        var byAsset = Matrices.Transpose(components.Loadings);
        var unexplained = Matrices.Symmetric(
            moment.Length,
            (i, j) => count == moment.Length ? 0 : moment[i][j] - Matrices.Dot(byAsset[i], byAsset[j])
        );
        Range[] blocks = [.. Enumerable.Range(0, count).Select(k => k..(k + 1))];
        var margins = MarginStep.Fit(
            plan.Factors,
            blocks,
            components.Of(shocks),
            [.. blocks.Select(_ => 1.0)],
            new MarginCache(),
            _ => null,
            run
        );
        return new FactorStep(components, unexplained, margins, converged);
    }

    /// <summary>
    /// Shocks z with unit covariance, and Σ ln |M| of the matrices that they were taken from; null if those are singular.
    /// A spherical density sees only z′z, so the standardised components serve. A skewed one needs Cholesky's z.
    /// </summary>
    public (double[][] Shocks, double LogDeterminantSum)? Whiten(double[][] shocks, bool isSkewed, RunOptions run)
    {
        var moment = Matrices.SecondMoment(shocks);
        if (Matrices.Cholesky(moment) is not { } factor || Components.Principal(moment, moment.Length) is not { } all)
        {
            return null;
        }

        var logDeterminants =
            (shocks[0].Length * Matrices.LogDeterminant(factor)) + Margins.Samples.Sum(sample => sample.LogVarianceSum);
        var rest = new Components(all.Weights[Margins.Samples.Length..], []);
        return (isSkewed ? CholeskyShocks(shocks, run) : [.. Margins.Shocks, .. rest.Of(shocks)], logDeterminants);
    }

    private double[][] CholeskyShocks(double[][] shocks, RunOptions run)
    {
        var dynamics = new FactorDynamics(Components, Unexplained, ModelPlan.Variances(Margins.Margins, Margins.Parameters));
        var state = MarginSample.StartState(dynamics.Variances, Margins.Samples);
        var packed = new Lanes[Packed.Length(shocks.Length)];
        return Matrices.Transpose(
            Array.ConvertAll(
                Matrices.Transpose(shocks),
                row =>
                {
                    run.Cancellation.ThrowIfCancellationRequested();
                    dynamics.Matrix(state, Array.ConvertAll(row, _ => Lanes.One), packed);
                    var z = Matrices.SolveLower(Matrices.SemidefiniteCholesky(Packed.ToMatrix(packed, row.Length)), row);
                    dynamics.Update(state, Packed.Broadcast(row), packed);
                    return z;
                }
            )
        );
    }
}
