using DccService.Engine.Numerics;

namespace DccService.Engine.Correlations;

/// <summary>
/// The entries of a group's matrix over a window of steps, and the derivatives by them. The recursion runs along time and the
/// density across entries, so the two meet here. The window is the whole sample unless that would pass a fixed size. The adjoint
/// is linear, so the windows' shares of the gradient just add up.
/// </summary>
internal sealed class Tape
{
    private const long MostBytes = 64 << 20;

    // Up to this many assets, keeping the entries for the adjoint is cheaper than computing them again.
    private const int LargestKept = 8;

    private readonly MatrixKernel _kernel;
    private readonly int _steps;

    public Tape(MatrixKernel kernel, int size, bool isConstant, Workspace workspace)
    {
        (_kernel, _steps, IsConstant) = (kernel, workspace.Steps, isConstant);
        var entries = Packed.Length(size);
        Window = isConstant || size <= LargestKept ? _steps : (int)Math.Clamp(MostBytes / (entries * 64L), 1, _steps);
        Entries = workspace.Many(entries, isConstant ? 1 : Window);
        ByEntries = size <= LargestKept && !isConstant ? workspace.Many(entries) : Entries;
    }

    /// <summary>The steps that the tape holds at a time.</summary>
    public int Window { get; }

    /// <summary>A constant matrix is held once, and has no derivative.</summary>
    public bool IsConstant { get; }

    public Striped[] Entries { get; }

    public Striped[] ByEntries { get; }

    /// <summary>The group's first asset.</summary>
    public int First { get; set; }

    /// <summary>The window's first step.</summary>
    public int Start { get; set; }

    public int End => Math.Min(Start + Window, _steps);

    private bool HoldsAllSteps => Entries[0].Length == _steps;

    public void Fill(Range entries, Striped[] scratch)
    {
        var (i, j) = Packed.Position(entries.Start.Value);
        for (var p = entries.Start.Value; p < entries.End.Value; p++, (i, j) = j < i ? (i, j + 1) : (i + 1, 0))
        {
            _kernel.Forward(First + i, First + j, HoldsAllSteps ? Entries[p] : scratch[1], scratch[0]);
            if (!HoldsAllSteps)
            {
                scratch[1].Span.Slice(Start, IsConstant ? 1 : End - Start).CopyTo(Entries[p].Span);
            }
        }
    }

    public void Unwind(Range entries, Striped[] scratch, Span<double> gradient)
    {
        var (i, j) = Packed.Position(entries.Start.Value);
        for (var p = entries.Start.Value; p < entries.End.Value; p++, (i, j) = j < i ? (i, j + 1) : (i + 1, 0))
        {
            var (entry, byEntry) = (ByEntries == Entries ? scratch[1] : Entries[p], HoldsAllSteps ? ByEntries[p] : scratch[2]);
            if (ByEntries == Entries)
            {
                _kernel.Forward(First + i, First + j, entry, scratch[0]);
            }

            if (!HoldsAllSteps)
            {
                byEntry.Span.Clear();
                ByEntries[p].Span[..(End - Start)].CopyTo(byEntry.Span[Start..]);
            }

            _kernel.Backward(First + i, First + j, entry, byEntry, scratch[0], gradient);
        }
    }
}
