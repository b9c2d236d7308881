using DccService.Engine.Data;

namespace DccService.Api.Input.Panels;

/// <summary>Reads the rows that follow a state. They may be too few to guess anything from, so the state decides.</summary>
internal static class Continuation
{
    /// <summary>In typical sizes. When most values are this far out, they are not the state's returns at all.</summary>
    private const double Absurd = 40;

    /// <summary>A volatile stock's daily return, as a fraction.</summary>
    private const double LargeSize = 0.04;

    public static ReturnPanel ToPanel(Table table, StateOrigin state, ReadContext context)
    {
        var (origin, dates) = (state.Origin, table.Labels());
        if (origin.Aggregate > 1)
        {
            throw DccException.Uncomputable(
                "aggregatedState",
                $"The state was fitted with data.aggregate={origin.Aggregate}, so it takes no newer rows. Refit instead.",
                "state"
            );
        }

        if (dates is not null && state.Fit.LastDate is { } last && string.CompareOrdinal(dates[0], last) <= 0)
        {
            throw DccException.Uncomputable(
                "datesAlreadySeen",
                $"The row of {dates[0]} is not newer than the state, which has seen the rows up to {last}. "
                    + "Send only those after it"
                    + (origin.Kind == DataKind.Prices ? ": the state remembers the last prices." : "."),
                "data.dates"
            );
        }

        Gaps.CheckAllowed(table, context);
        if (table.Series.Where(series => series.Gaps > 0).Select(series => series.Name).ToList() is { Count: > 0 } gappy)
        {
            context.Warn(
                "gapsKept",
                $"The newer rows lack values of {Spelling.List(gappy)}. The model carries its forecast across them."
            );
        }

        UnitsGuess.CheckPercentSigns(table, origin.Units, "the state's units are");
        var panel =
            origin.Kind == DataKind.Prices
                ? FromPrices(table, dates, origin)
                : new ReturnPanel(table.Names, table.Columns, dates, origin);
        var sizes = TypicalSizes(state);
        CheckSize(panel, sizes);
        Doubts.Jumps(panel, sizes, context);
        return panel;
    }

    private static ReturnPanel FromPrices(Table table, string[]? dates, PanelOrigin origin)
    {
        var prices = table.Columns;
        var later = ReturnPanel.FromPriceColumns(table.Names, prices, dates);
        double[] WithFirst(double[] rest, int i) => [Math.Log(prices[i][0] / (origin.LastPrices?[i] ?? double.NaN)), .. rest];
        return new ReturnPanel(table.Names, [.. later.Columns.Select(WithFirst)], dates, later.Origin);
    }

    /// <summary>The fitted long-run volatilities, where the model has them.</summary>
    private static double[] TypicalSizes(StateOrigin state)
    {
        var fitted = state.Fit.Margins.ToDictionary(margin => margin.Asset, margin => margin.UnconditionalVolatility);
        var fallback = LargeSize * (UnitsGuess.Scale(state.Origin.Units) ?? 100);
        return [.. state.Fit.Assets.Select(asset => fitted.GetValueOrDefault(asset) ?? fallback)];
    }

    private static void CheckSize(ReturnPanel panel, double[] sizes)
    {
        var isPrices = panel.Origin.Kind == DataKind.Prices;
        var ratios = panel
            .Columns.SelectMany(
                (column, i) => isPrices ? [Math.Abs(column[0]) / LargeSize] : column.Select(value => Math.Abs(value) / sizes[i])
            )
            .Where(ratio => ratio > 0)
            .Order()
            .ToList();
        if (ratios.Count > 0 && ratios[(ratios.Count - 1) / 2] > Absurd)
        {
            throw DccException.Uncomputable(
                "stateMismatch",
                isPrices
                    ? "The newer rows are nowhere near the state's last prices. Send prices on the same scale, or refit."
                    : "The newer rows are far larger than the returns that the state was fitted to. Send returns, not prices, "
                        + "in the same units as then, or refit.",
                "data"
            );
        }
    }
}
