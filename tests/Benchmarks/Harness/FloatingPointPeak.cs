using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace DccService.Benchmarks.Harness;

/// <summary>The operations a second of one core that does nothing but multiply-adds on its widest registers.</summary>
internal static class FloatingPointPeak
{
    private const int Rounds = 200_000;
    private const int Trials = 500;

    // Enough independent chains to hide the latency of two units, and few enough for sixteen registers.
    private const int Chains = 12;

    private interface IWidth<T>
    {
        static abstract T MultiplyAdd(T a, T b, T c);
    }

    public static double Measure() =>
        Vector512.IsHardwareAccelerated
            ? Measure<Wide, Vector512<double>>(Vector512.Create(0.5))
            : Measure<Narrow, Vector<double>>(new(0.5));

    private static double Measure<TWidth, T>(T half)
        where TWidth : IWidth<T>
    {
        var values = Enumerable.Repeat(half, Chains).ToArray();
        var fastest = Enumerable.Range(0, Trials).Min(_ => Timing.Once(() => Run<TWidth, T>(values, half)));
        return 2.0 * Rounds * Chains * (Unsafe.SizeOf<T>() / sizeof(double)) / fastest;
    }

    // The chains start from memory and end there, so that the compiler can neither merge nor drop them.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Run<TWidth, T>(T[] v, T x)
        where TWidth : IWidth<T>
    {
        var (a, b, c, d, e, f, g, h, i, j, k, l) = (v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7], v[8], v[9], v[10], v[11]);
        for (var round = 0; round < Rounds; round++)
        {
            (a, b, c) = (TWidth.MultiplyAdd(a, x, x), TWidth.MultiplyAdd(b, x, x), TWidth.MultiplyAdd(c, x, x));
            (d, e, f) = (TWidth.MultiplyAdd(d, x, x), TWidth.MultiplyAdd(e, x, x), TWidth.MultiplyAdd(f, x, x));
            (g, h, i) = (TWidth.MultiplyAdd(g, x, x), TWidth.MultiplyAdd(h, x, x), TWidth.MultiplyAdd(i, x, x));
            (j, k, l) = (TWidth.MultiplyAdd(j, x, x), TWidth.MultiplyAdd(k, x, x), TWidth.MultiplyAdd(l, x, x));
        }

        (v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7], v[8], v[9], v[10], v[11]) = (a, b, c, d, e, f, g, h, i, j, k, l);
    }

    private readonly struct Wide : IWidth<Vector512<double>>
    {
        public static Vector512<double> MultiplyAdd(Vector512<double> a, Vector512<double> b, Vector512<double> c) =>
            Vector512.MultiplyAddEstimate(a, b, c);
    }

    private readonly struct Narrow : IWidth<Vector<double>>
    {
        public static Vector<double> MultiplyAdd(Vector<double> a, Vector<double> b, Vector<double> c) =>
            Vector.MultiplyAddEstimate(a, b, c);
    }
}
