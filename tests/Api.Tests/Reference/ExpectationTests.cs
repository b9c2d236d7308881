namespace DccService.Api.Tests.Reference;

public class ExpectationTests
{
    [Theory]
    [InlineData("""{"a": 1000}""", """{"a": 1000.9, "b": 2}""", """{"a": 1001.1}""")]
    [InlineData("""{"a": 1}""", """{"a": 1}""", """{"a": null}""")]
    [InlineData("""{"logLikelihood": -900}""", """{"logLikelihood": -900.005}""", """{"logLikelihood": -900.02}""")]
    [InlineData("""[{"near": 1, "within": 0.5}]""", "[1.4, 9]", "[0.4]")]
    [InlineData("""[{"atLeast": 1}, {"atMost": 1}]""", "[2, 0]", "[2, 2]")]
    [InlineData("""{"1": "red"}""", """["green", "red"]""", """["red"]""")]
    public void It_tells_a_match_from_a_miss(string expected, string match, string miss)
    {
        Assert.Empty(Expectation.Differences(JsonNode.Parse(expected)!, JsonNode.Parse(match)));
        Assert.Single(Expectation.Differences(JsonNode.Parse(expected)!, JsonNode.Parse(miss)));
    }
}
