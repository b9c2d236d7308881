using System.Globalization;
using DccService.Engine.Numerics;

namespace DccService.Engine.Tests.Statistics;

/// <summary>Pieces of the sample, and edited copies of them.</summary>
internal static class SamplePanel
{
    public static ReturnPanel Last(int periods, int assets)
    {
        var lines = File.ReadAllLines(Folders.Sample).Select(line => line.Split(',')[..assets]).ToArray();
        return ReturnPanel.FromPrices(
            lines[0],
            [
                .. lines[^(periods + 1)..]
                    .Select(cells => Array.ConvertAll(cells, cell => double.Parse(cell, CultureInfo.InvariantCulture))),
            ]
        );
    }

    /// <summary>The panel with each return replaced by edit(asset, period, return).</summary>
    public static ReturnPanel With(this ReturnPanel panel, Func<int, int, double, double> edit) =>
        new(
            panel.Assets,
            Matrices.Create(panel.Assets.Count, panel.Periods, (i, t) => edit(i, t, panel.Columns[i][t])),
            panel.Dates,
            panel.Origin
        );
}
