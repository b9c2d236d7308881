namespace DccService.Benchmarks;

internal sealed class OtherModels() : Benchmark("models", "Other models beside rmgarch", 55)
{
    public override async Task RunAsync()
    {
        var (panel, studentT) = (Panels.Read("us6.csv"), FitCase.Plain with { Distribution = DistributionType.StudentT });
        FitCase[] cases =
        [
            new("GJR-ADCC-t", panel, studentT with { Variance = VarianceType.Gjr, Type = ModelType.Adcc }),
            new("APARCH-DCC-t", panel, studentT with { Variance = VarianceType.Aparch }),
            new("EGARCH-DCC", panel, FitCase.Plain with { Variance = VarianceType.Egarch }),
        ];
        var race = new Race("rmgarch");
        foreach (var fit in cases)
        {
            race.Add(fit, fit.Seconds(), await fit.RmgarchAsync(), target: 30);
        }
    }
}
