namespace DccService.Engine.Variances;

/// <summary>What stands for a news term before the sample.</summary>
internal enum PresampleNews
{
    /// <summary>Its mean over e = ±s.</summary>
    OfTypicalResidual,

    /// <summary>Its mean over the sample.</summary>
    SampleMean,

    Zero,
}

/// <summary>
/// The update step of a variance model: x(t) = ω + Σ news(e(t − i), x(t − i)) + Σ β x(t − j), and h as a function of the state x.
/// A struct holds one lag's parameters, so that each model gets its own compiled copy of the kernels.
/// </summary>
internal interface INews
{
    static virtual PresampleNews Presample => PresampleNews.OfTypicalResidual;

    /// <summary>
    /// Whether the news depends on the state. If not, the recursion is linear, and the news of e = 0 must be 0.
    /// </summary>
    static virtual bool UsesState => false;

    static virtual bool StateIsVariance => true;

    static virtual Lanes Variance(Lanes state, double delta, out Lanes byState, out Lanes byDelta)
    {
        (byState, byDelta) = (Lanes.One, Lanes.Zero);
        return state;
    }

    Lanes At(Lanes residual, Lanes state, out NewsSlopes slopes);
}

/// <summary>The derivatives of a news term. Those that a caller does not read cost nothing.</summary>
internal struct NewsSlopes
{
    public Lanes Alpha;
    public Lanes Gamma;
    public Lanes Delta;
    public Lanes Residual;
    public Lanes State;

    /// <summary>By <see cref="VarianceModel.ShockMoment"/>.</summary>
    public Lanes Moment;
}
