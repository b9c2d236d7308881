using System.Text.Json;

namespace DccService.Api.Tests.Reference;

/// <summary>
/// An expectation mirrors a part of an answer. Objects match on the keys given, arrays on their first entries, and numbers
/// for keys pick entries of an array. A number matches within 0.1%, a log-likelihood within 0.01, or as its bounds say.
/// </summary>
internal static class Expectation
{
    public static IEnumerable<string> Differences(JsonNode expected, JsonNode? actual, string path = "")
    {
        if (Bounds(expected, path) is var (least, most))
        {
            return actual?.GetValueKind() == JsonValueKind.Number && (double)actual >= least && (double)actual <= most
                ? []
                : [Difference()];
        }

        return expected switch
        {
            JsonObject members => members.SelectMany(member =>
                Differences(member.Value!, Child(actual, member.Key), $"{path}.{member.Key}")
            ),
            JsonArray entries => entries.SelectMany((entry, i) => Differences(entry!, Child(actual, $"{i}"), $"{path}[{i}]")),
            _ => JsonNode.DeepEquals(expected, actual) ? [] : [Difference()],
        };

        string Difference() => $"{path} is {actual?.ToJsonString() ?? "absent"}, not {expected.ToJsonString()}";
    }

    private static JsonNode? Child(JsonNode? parent, string key) =>
        parent switch
        {
            JsonArray entries when int.TryParse(key, out var index) => entries.ElementAtOrDefault(index),
            JsonObject members => members[key],
            _ => null,
        };

    private static (double Least, double Most)? Bounds(JsonNode expected, string path) =>
        expected switch
        {
            JsonObject rule when rule["near"] is { } centre => Around((double)centre, (double)rule["within"]!),
            JsonObject rule when rule.ContainsKey("atLeast") || rule.ContainsKey("atMost") => (
                (double?)rule["atLeast"] ?? double.MinValue,
                (double?)rule["atMost"] ?? double.MaxValue
            ),
            JsonValue value when value.GetValueKind() == JsonValueKind.Number => Around(
                (double)value,
                path.EndsWith(".logLikelihood", StringComparison.Ordinal) ? 0.01 : 0.001 * Math.Abs((double)value)
            ),
            _ => null,
        };

    private static (double, double) Around(double centre, double radius) => (centre - radius, centre + radius);
}
