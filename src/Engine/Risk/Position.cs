using DccService.Engine.Data;

namespace DccService.Engine.Risk;

/// <summary>A portfolio of a request, checked and resolved against the assets.</summary>
/// <param name="Name">Its label.</param>
/// <param name="Weights">A weight per asset, as the answer shows them.</param>
/// <param name="Value">Its value, if the figures are money.</param>
/// <param name="Exposures">The weights times the money per unit of return: exposures′r is in the units of the answer.</param>
internal sealed record Position(string Name, double[] Weights, double? Value, double[] Exposures)
{
    // Variances hold squares of weight times value, which must stay far inside the range of a double.
    private const double Largest = 1e30;

    /// <summary>Refuses what is wrong with the portfolios whatever the units of the returns.</summary>
    public static void Check(PortfolioRequest request, IReadOnlyList<string> assets) =>
        Resolve(request, assets, new PanelOrigin(DataKind.Returns, Units.Fraction));

    /// <summary>The request's portfolios. It is cheap enough to run before a fit.</summary>
    public static Position[] Resolve(
        PortfolioRequest request,
        IReadOnlyList<string> assets,
        PanelOrigin origin,
        ICollection<Warning>? warnings = null
    )
    {
        var columns = assets.Index().ToDictionary(asset => asset.Item, asset => asset.Index);
        var positions = Listed(request).Select((entry, k) => Of(entry.Portfolio, entry.Path, k, columns, origin)).ToArray();
        if (origin.UnitsGuessed && positions.Any(position => position.Value is not null))
        {
            warnings?.Add(
                new Warning(
                    "unitsGuessed",
                    $"The money figures take the returns' units to be '{Spelling.Of(origin.Units)}', judging by their size. "
                        + "Set data.units to confirm or correct that."
                )
            );
        }

        return positions;
    }

    private static IEnumerable<(Portfolio Portfolio, string Path)> Listed(PortfolioRequest request)
    {
        var single = new Portfolio
        {
            Name = request.Name,
            Weights = request.Weights,
            Holdings = request.Holdings,
            Value = request.Value,
        };
        if (request.Portfolios is not { } portfolios)
        {
            return [(single, "")];
        }

        if (single != new Portfolio())
        {
            throw Invalid(
                "portfolios",
                "cannot go with name, weights, holdings or value at the top. Put those inside each portfolio."
            );
        }

        return portfolios.Count == 0 || portfolios.Any(portfolio => portfolio is null)
            ? throw Invalid(
                "portfolios",
                "is empty or holds a null. List at least one portfolio, or leave it out for equal weights."
            )
            : portfolios.Select((portfolio, k) => (portfolio, $"portfolios[{k}]."));
    }

    private static Position Of(Portfolio portfolio, string path, int index, Dictionary<string, int> columns, PanelOrigin origin)
    {
        var field = path + (portfolio.Holdings is null ? "weights" : "holdings");
        double[] weights = portfolio switch
        {
            { Weights: not null, Holdings: not null } => throw Invalid(field, "cannot go with weights. Give one of the two."),
            { Holdings: { } holdings } => WeightsOf(holdings, columns, field),
            { Weights: { } given } => [.. given],
            _ => [.. Enumerable.Repeat(1.0 / columns.Count, columns.Count)],
        };
        if (weights.Length != columns.Count)
        {
            throw DccException.Malformed(
                "lengthMismatch",
                $"'{field}' has {weights.Length} values for the {columns.Count} assets {Spelling.List(columns.Keys)}. "
                    + "Give one per asset in that order, or name them in holdings.",
                field
            );
        }

        if (!weights.All(weight => Math.Abs(weight) <= Largest) || weights.All(weight => Math.Abs(weight) < 1 / Largest))
        {
            throw Invalid(field, $"must hold finite numbers no larger than {Largest:0e0}, at least one of them not zero.");
        }

        var money = portfolio.Value is { } value ? MoneyPerUnit(value, origin.Units, path + "value") : 1;
        return new(
            portfolio.Name ?? $"portfolio{index + 1}",
            weights,
            portfolio.Value,
            Array.ConvertAll(weights, w => w * money)
        );
    }

    private static double[] WeightsOf(IReadOnlyDictionary<string, double> holdings, Dictionary<string, int> columns, string field)
    {
        var weights = new double[columns.Count];
        foreach (var (asset, weight) in holdings)
        {
            if (!columns.TryGetValue(asset, out var column))
            {
                throw DccException.Malformed(
                    "unknownAsset",
                    $"'{field}' names '{asset}', which is not among the assets {Spelling.List(columns.Keys)}."
                        + Spelling.Suggest(asset, columns.Keys),
                    field
                );
            }

            weights[column] = weight;
        }

        return weights;
    }

    private static double MoneyPerUnit(double value, Units units, string field) =>
        units switch
        {
            _ when value is not (>= 1 / Largest and <= Largest) => throw Invalid(
                field,
                $"is {value}. It must be above zero and at most {Largest:0e0}; a short position has negative weights."
            ),
            Units.Fraction => value,
            Units.Percent => value / 100,
            Units.BasisPoints => value / 10_000,
            _ => throw DccException.Uncomputable(
                "unitsUnclear",
                $"'{field}' turns returns into money, but their units are unclear. Set "
                    + "data.units to fraction, percent or basisPoints.",
                "data.units"
            ),
        };

    private static DccException Invalid(string field, string fault) =>
        DccException.Malformed("invalidPortfolio", $"'{field}' {fault}", field);
}
