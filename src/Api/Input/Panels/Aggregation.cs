namespace DccService.Api.Input.Panels;

/// <summary>Carries out <c>data.aggregate</c>. A block with a gap in it is missing.</summary>
internal static class Aggregation
{
    public static ReturnPanel Apply(ReturnPanel panel, int length)
    {
        if (length == 1)
        {
            return panel;
        }

        var (blocks, skipped) = Math.DivRem(panel.Periods, length);
        if (blocks == 0)
        {
            throw DccException.Uncomputable(
                "tooFewPeriods",
                $"data.aggregate is {length}, but there are only {panel.Periods} returns. Lower it.",
                "data.aggregate"
            );
        }

        var starts = Enumerable.Range(0, blocks).Select(block => skipped + block * length).ToArray();
        double[] Sums(double[] returns) =>
            Array.ConvertAll(starts, start => new ArraySegment<double>(returns, start, length).Sum());
        return new ReturnPanel(
            panel.Assets,
            Array.ConvertAll(panel.Columns, Sums),
            panel.Dates is { } dates ? Array.ConvertAll(starts, start => dates[start + length - 1]) : null,
            panel.Origin with
            {
                Aggregate = length,
            }
        );
    }
}
