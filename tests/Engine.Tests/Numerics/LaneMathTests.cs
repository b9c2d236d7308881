using DccService.Engine.Numerics;

namespace DccService.Engine.Tests.Numerics;

public class LaneMathTests
{
    [Fact]
    public void Exp_and_log_agree_with_the_scalar_functions()
    {
        var random = new RandomSource(1);
        for (var i = 0; i < 100_000; i++)
        {
            var x = (random.Uniform() - 0.5) * (i % 2 == 0 ? 1400 : 2);
            var y = Math.Exp(x);
            Assert.Equal(y, LaneMath.Exp(LaneMath.All(x))[i % 8], 5e-16 * y);
            Assert.Equal(Math.Log(y), LaneMath.Log(LaneMath.All(y))[i % 8], 7e-16 * Math.Abs(x));
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-1)]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    public void Log_is_NaN_outside_its_domain(double x) => Assert.True(double.IsNaN(LaneMath.Log(LaneMath.All(x))[0]));
}
