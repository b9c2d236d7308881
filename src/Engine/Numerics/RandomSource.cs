using System.Numerics;

namespace DccService.Engine.Numerics;

/// <summary>
/// The xoshiro256++ generator of Blackman and Vigna. It is written here so that a seed gives the same draws on every runtime.
/// Parallel work takes one numbered stream per piece, never per thread.
/// </summary>
internal sealed class RandomSource
{
    public const long DefaultSeed = 20020701;

    private ulong _s0, _s1, _s2, _s3;

    public RandomSource(long seed, long stream = 0)
    {
        var mixer = (ulong)seed;
        mixer = SplitMix(ref mixer) + (ulong)stream;
        mixer = SplitMix(ref mixer);
        (_s0, _s1, _s2, _s3) = (SplitMix(ref mixer), SplitMix(ref mixer), SplitMix(ref mixer), SplitMix(ref mixer));
    }

    /// <summary>Uniform on (0, 1), ends excluded.</summary>
    public double Uniform() => ((Bits() >> 12) + 0.5) / (1UL << 52);

    /// <summary>Uniform on 0 … count − 1.</summary>
    public int Index(int count) => (int)Math.BigMul(Bits(), (ulong)count, out _);

    public double Normal() => Math.Sqrt(-2 * Math.Log(Uniform())) * Math.Cos(2 * Math.PI * Uniform());

    private static ulong SplitMix(ref ulong state)
    {
        var z = state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    private ulong Bits()
    {
        var result = BitOperations.RotateLeft(_s0 + _s3, 23) + _s0;
        var shifted = _s1 << 17;
        _s2 ^= _s0;
        _s3 ^= _s1;
        _s1 ^= _s2;
        _s0 ^= _s3;
        _s2 ^= shifted;
        _s3 = BitOperations.RotateLeft(_s3, 45);
        return result;
    }
}
