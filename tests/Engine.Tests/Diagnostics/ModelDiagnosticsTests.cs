using DccService.Engine.Numerics;
using DccService.Engine.Tests.Statistics;
using static DccService.Engine.Tests.Statistics.MonteCarlo;

namespace DccService.Engine.Tests.Diagnostics;

public class ModelDiagnosticsTests
{
    private static readonly ReturnPanel Indices = SamplePanel.Last(900, assets: 3);

    [Fact]
    public void The_returns_show_clustering_and_the_residuals_of_a_garch_do_not()
    {
        var answer = Diagnose(Indices, new Model { Variance = VarianceType.Gjr });
        Assert.Equal(Indices.Assets, answer.Margins.Select(margin => margin.Asset));
        Assert.All(
            answer.Margins,
            margin =>
            {
                AssertRejects(margin.Returns.ArchLm);
                Assert.True(margin.Residuals.ArchLm.PValue > 0.05);
                Assert.Equal(1, margin.Residuals.StandardDeviation, 0.03);
                Assert.Equal(10, margin.Residuals.AcfSquared.Count);
            }
        );
        AssertRejects(Diagnose(Indices, new Model { Type = ModelType.Sample }).Joint.PortmanteauSquaredRobust);
    }

    [Fact]
    public void Heavy_tails_fail_the_normal_and_pass_the_t()
    {
        var random = new RandomSource(1);
        var rows = Array.ConvertAll(
            random.Normals(1500, 2),
            z =>
            {
                var scale = Math.Sqrt(random.Gamma(2));
                return Array.ConvertAll(z, entry => entry / scale);
            }
        );
        var data = ReturnPanel.FromReturns(["a", "b"], rows);
        var (normal, heavy) = (Diagnose(data, new()), Diagnose(data, new() { Distribution = DistributionType.StudentT }));
        AssertRejects(normal.Joint.BaringhausFranz);
        Assert.True(heavy.Joint.BaringhausFranz.PValue > 0.1);
        Assert.Equal(DistributionType.StudentT, heavy.Margins[0].Residuals.Qq.Distribution);
        Assert.True(heavy.Margins[0].Residuals.Qq.Theoretical[0] < normal.Margins[0].Residuals.Qq.Theoretical[0] - 1);
    }

    [Theory]
    [InlineData(ModelType.Adcc, DistributionType.SkewT)]
    [InlineData(ModelType.Cdcc, DistributionType.Slash)]
    [InlineData(ModelType.Ccc, DistributionType.SlashT)]
    [InlineData(ModelType.Dcc, DistributionType.Contaminated)]
    [InlineData(ModelType.Ewma, null)]
    [InlineData(ModelType.Ogarch, null)]
    [InlineData(ModelType.Gogarch, null)]
    [InlineData(ModelType.Bekk, null)]
    public void Every_model_gets_every_test(ModelType type, DistributionType? distribution)
    {
        var answer = Diagnose(Indices.Slice(0, 301), new Model { Type = type, Distribution = distribution });
        Assert.All(Tests(answer.Joint), test => Assert.InRange(test.PValue!.Value, 0, 1));
        Assert.Equal(3, answer.Joint.CrossProducts.Pairs.Count);
        Assert.All(
            answer.Margins,
            margin => Assert.Equal(margin.Residuals.Qq.Theoretical.Order(), margin.Residuals.Qq.Theoretical)
        );
    }

    [Fact]
    public void With_gaps_each_asset_uses_its_own_history()
    {
        var answer = Diagnose(Indices.With((asset, t, value) => asset == 1 && t < 500 ? double.NaN : value), new Model());
        var alone = Diagnose(new ReturnPanel(["b"], [Indices.Columns[1][500..]], null, Indices.Origin), new Model());
        Assert.Equal([900, 400, 900], answer.Margins.Select(margin => margin.Residuals.Observations));
        Assert.Equal(
            alone.Margins[0].Residuals.ArchLm.Statistic!.Value,
            answer.Margins[1].Residuals.ArchLm.Statistic!.Value,
            1e-6
        );
        Assert.All(Tests(answer.Joint), test => Assert.NotNull(test.PValue));
        Assert.Contains(answer.Warnings, warning => warning.Code == "periodsSkipped");

        Assert.NotNull(alone.Joint.ConstantCorrelation.Reason);
        Assert.NotNull(alone.Joint.BaringhausFranz.PValue);
    }

    [Fact]
    public void A_singular_covariance_leaves_the_joint_tests_a_reason()
    {
        var data = ReturnPanel.FromReturns([.. Enumerable.Range(0, 60).Select(i => $"{i}")], new RandomSource(2).Normals(50, 60));
        var answer = Diagnose(data, new Model { Type = ModelType.Ewma });
        Assert.All(Tests(answer.Joint), test => Assert.NotNull(test.Reason));
        Assert.Contains("singular", answer.Joint.CrossProducts.Reason);
        Assert.All(answer.Margins, margin => Assert.NotNull(margin.Residuals.LjungBox.PValue));
    }

    [Fact]
    public void Lags_out_of_range_and_a_model_without_its_sample_are_refused()
    {
        var fitted = FittedModel.Estimate(Indices.Slice(0, 200));
        Assert.All(
            [0, 200, 251],
            lags => Assert.Equal("lags", Assert.Throws<DccException>(() => fitted.Diagnose(new() { Lags = lags })).Field)
        );
        Assert.Equal("state", Assert.Throws<DccException>(() => FittedModel.FromState(fitted.SaveState()).Diagnose(new())).Field);
    }

    private static TestResult[] Tests(JointDiagnostics joint) =>
        [
            joint.ConstantCorrelation,
            joint.Portmanteau,
            joint.PortmanteauSquared,
            joint.PortmanteauSquaredRobust,
            joint.BaringhausFranz,
        ];

    private static DiagnosticsAnswer Diagnose(ReturnPanel data, Model model) => FittedModel.Estimate(data, model).Diagnose(new());
}
