using DccService.Engine.Correlations;
using DccService.Engine.Covariances;
using DccService.Engine.Data;
using DccService.Engine.Distributions;
using DccService.Engine.Means;
using DccService.Engine.Numerics;
using DccService.Engine.Variances;

namespace DccService.Engine.Estimation;

/// <summary>Every number of a fitted model, for returns divided by their scales.</summary>
/// <param name="Scales">One per asset.</param>
/// <param name="Margins">Each asset's parameters.</param>
/// <param name="Joint">The matrix's parameters, then the shape's.</param>
/// <param name="Targets">What the matrix reverts to; for a factor model, what the components leave unexplained.</param>
internal sealed record Estimates(double[] Scales, double[][] Margins, double[] Joint, Targets Targets)
{
    /// <summary>For a vector autoregression: each equation's coefficients, and the pre-sample returns.</summary>
    public (double[][] Coefficients, double[] Centres)? Autoregression { get; init; }

    public Components? Components { get; init; }

    /// <summary>Each component's parameters.</summary>
    public double[][] Factors { get; init; } = [];
}

/// <summary>A resolved model as the parts that estimate it, and that run it once it is estimated.</summary>
internal sealed class ModelPlan
{
    private static readonly Dictionary<string, double> None = [];

    public ModelPlan(Model resolved, IReadOnlyList<string> assets)
    {
        (Model, Assets) = (resolved, assets);
        var hasSpillovers = resolved.Variance == VarianceType.ExtendedGarch;
        Margins =
        [
            .. assets.Select((asset, i) => MarginOf(asset, IsCorrelation, hasSpillovers ? assets : null, hasSpillovers ? i : 0)),
        ];
        Blocks = hasSpillovers ? [new Range(0, assets.Count)] : [.. Enumerable.Range(0, assets.Count).Select(i => i..(i + 1))];
        Factors = [.. Enumerable.Range(0, resolved.Factors ?? 0).Select(k => FactorOf(ModelResolver.FactorName(k)))];
        var order = assets.Count > 1 ? resolved.CorrelationOrder : null;
        Matrix = resolved.Type switch
        {
            ModelType.Bekk => new Bekk(resolved.Structure!.Value, assets.Count),
            ModelType.Ewma or ModelType.Sample or ModelType.Ogarch or ModelType.Gogarch => new MovingAverage(resolved.Decay),
            _ when order is null => new Dcc(0, 0),
            _ => new Dcc(order.Arch, order.Garch, resolved.Type == ModelType.Adcc, resolved.Type == ModelType.Cdcc),
        };
        Shocks = DistributionFamily.Of(resolved.Distribution!.Value, assets.Count);
        Joint = [.. Matrix.Parameters, .. Shocks.Parameters];
        Autoregression =
            resolved.Mean == MeanType.Var ? VectorAutoregression.Parameters(assets, resolved.MeanOrder!.Ar!.Value) : [];
        CheckFixed(Fixed, Joint, "model.fixed");
        foreach (var margin in Margins.Concat(Factors).Where(margin => margin.Fixed.Count > 0))
        {
            var open = margin.Parameters.Where((_, i) => i != margin.Omega || !margin.Spec.Targeting);
            CheckFixed(
                margin.Fixed,
                [.. Margins.Contains(margin) ? Autoregression : [], .. open],
                $"model.margins.{margin.Name}.fixed"
            );
        }
    }

    public Model Model { get; }

    public IReadOnlyList<string> Assets { get; }

    /// <summary>Whether the margins have variance models and the matrix is their correlation.</summary>
    public bool IsCorrelation => Model.Estimation is not null;

    public Margin[] Margins { get; }

    /// <summary>The margins that are fitted together: each alone, or with spillovers all at once.</summary>
    public Range[] Blocks { get; }

    public Margin[] Factors { get; }

    public MatrixModel Matrix { get; }

    public DistributionFamily Shocks { get; }

    /// <summary>The matrix's parameters, then the shape's.</summary>
    public Parameter[] Joint { get; }

    /// <summary>The parameters of each equation of a vector autoregression, if the mean is one.</summary>
    public Parameter[] Autoregression { get; }

    public IReadOnlyDictionary<string, double> Fixed => Model.Fixed ?? None;

    public bool IsMasked(int equation, int parameter) => parameter > 0 && Model.MeanMask?[equation][parameter - 1] == false;

    public int FreeCoefficients(int equation) =>
        Autoregression
            .Where((parameter, k) => !IsMasked(equation, k) && !Margins[equation].Fixed.ContainsKey(parameter.Name))
            .Count();

    /// <summary>The k of the criteria. A targeted ω stands for s², and so a constant variance for the diagonal of S.</summary>
    public int ParameterCount() =>
        Margins.Concat(Factors).Sum(margin => margin.FreeCount)
        + Enumerable.Range(0, Assets.Count).Sum(FreeCoefficients)
        + Joint.Length
        - Fixed.Count
        + Packed.Length(Assets.Count - 1)
        + (Model.Type == ModelType.Gogarch ? Packed.Length(Factors.Length - 1) : 0);

    public Distribution Distribution(double[] joint) => Shocks.At(joint.AsSpan(Matrix.Parameters.Count));

    public ReturnDynamics Dynamics(Estimates estimates)
    {
        var means = estimates.Autoregression is var (coefficients, centres)
            ? VectorAutoregression.Equations(coefficients, centres)
            : [.. Margins.Select((margin, i) => margin.Spec.Mean.Equation(estimates.Margins[i], i))];
        MatrixDynamics matrix = estimates.Components is { } components
            ? new FactorDynamics(components, estimates.Targets.Moment, Variances(Factors, estimates.Factors))
            : Matrix.Equation(estimates.Joint[..Matrix.Parameters.Count], estimates.Targets);
        return new ReturnDynamics(estimates.Scales, new MeanDynamics(means), Variances(Margins, estimates.Margins), matrix);
    }

    public static VarianceDynamics Variances(Margin[] margins, double[][] theta) =>
        new([.. margins.Select((margin, i) => margin.Equation(theta[i]))]);

    private static void CheckFixed(IReadOnlyDictionary<string, double> held, Parameter[] parameters, string field)
    {
        foreach (var (name, value) in held)
        {
            var names = parameters.Select(parameter => parameter.Name).ToList();
            var parameter =
                Array.Find(parameters, parameter => parameter.Name == name)
                ?? throw DccException.Malformed(
                    "unknownParameter",
                    $"{field} names '{name}', but this model on these assets has "
                        + $"{(names.Count == 0 ? "no parameter to hold there" : Spelling.List(names))}.{Spelling.Suggest(name, names)}",
                    $"{field}.{name}"
                );

            // The floor of ω is for unit variance; in the units of the returns any positive value will do.
            var lower = name == "omega" && parameter.Lower > 0 ? double.Epsilon : parameter.Lower;
            if (!double.IsFinite(value) || value < lower || value > parameter.Upper)
            {
                var range = lower == double.Epsilon ? "above 0" : $"from {lower} to {parameter.Upper}";
                throw DccException.Malformed(
                    "invalidModel",
                    $"{field}.{name} is {value}. Give a value {range}.",
                    $"{field}.{name}"
                );
            }
        }
    }

    private Margin MarginOf(string asset, bool hasVariance, IReadOnlyList<string>? block, int place)
    {
        var own = ModelResolver.MarginOf(Model, asset);
        var mean = own.Mean is MeanType.Zero or MeanType.Var
            ? default
            : new Arma(true, own.MeanOrder?.Ar ?? 0, own.MeanOrder?.Ma ?? 0);
        return new Margin(
            asset,
            hasVariance ? SpecOf(own) with { Mean = mean } : new MarginSpec { Mean = mean, Targeting = true },
            own.Fixed ?? None,
            block,
            place
        );
    }

    private Margin FactorOf(string name)
    {
        var own = ModelResolver.MarginOf(Model, name);
        return new Margin(name, SpecOf(own), own.Fixed ?? None);
    }

    private MarginSpec SpecOf(MarginModel own) =>
        new(
            default,
            own.Variance!.Value,
            own.VarianceOrder!.Arch,
            own.VarianceOrder.Garch,
            Model.MarginDistribution!.Value,
            Model.VarianceTargeting!.Value
        );
}
