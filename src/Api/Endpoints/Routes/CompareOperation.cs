using System.Text.Json.Nodes;
using DccService.Engine.Comparison;

namespace DccService.Api.Endpoints.Routes;

internal sealed class CompareOperation : PanelOperation<CompareRequest, CompareAnswer>
{
    public override string Name => "compare";

    public override string Summary => "Fit several models, rank them, and test whether their differences are real.";

    public override JsonObject Example => Examples.WithPrices("""
        {
          "models": [{"type": "ewma"}, {"type": "ccc"}, {"type": "dcc", "distribution": "studentT"}],
          "backtest": {"window": 250, "refitEvery": 75}
        }
        """);

    protected override void Check(CompareRequest request, Limits limits)
    {
        Comparisons.Check(request);
        limits.CheckDraws(BayesianRanking.Plan(request)?.Iterations ?? 0);
        limits.CheckOrder(request.MaxOrder, "maxOrder");
        foreach (var (index, model) in (request.Models ?? []).Index())
        {
            limits.CheckOrders(model, $"models[{index}]");
        }
    }

    protected override CompareAnswer Compute(CompareRequest request, ReturnPanel panel, Call call)
    {
        var models = (double)Candidates.Of(request, panel.Assets).Length;
        if (request.Backtest is not null || request.Include?.Contains(AnswerPart.Path) == true)
        {
            call.Limits.CheckValuesOut(models * panel.Periods, "models × periods", "models");
        }

        if (request.Include?.Contains(AnswerPart.State) == true)
        {
            call.Limits.CheckValuesOut(
                models * panel.Assets.Count * panel.Assets.Count, "models × assets² in the states", "include");
        }

        return panel.Compare(request, call.Run);
    }
}
