using SkGpu.Estimation;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>What it means when an estimate ends on a bound of its search.</summary>
internal static class BoundWarnings
{
    public static ModelWarning NoNoise { get; } = new(WarningKind.ParameterOnBound,
        "The noise variance ended on its lower bound: the data looks deterministic. " +
        "If it is, use noise 'none'; if not, replicate some points.");

    public static IEnumerable<ModelWarning> Of(Climb climb, Noise noise)
    {
        Parameter[] At(double[] bounds) =>
            [.. climb.Layout.Free.Where((_, i) => Math.Abs(climb.Position[i] - bounds[i]) < 1e-3)
                .Select(parameter => parameter.Name)];
        Parameter[] low = At(climb.Layout.Lower), high = At(climb.Layout.Upper);

        // Levels that are alike, or unrelated, are findings and no faults.
        bool IsOfLevel(Parameter parameter) => climb.Problem.Box.CategoryOf(parameter.Input) >= 0;
        string List(IEnumerable<Parameter> parameters, ParameterKind kind) => string.Join(", ",
            parameters.Where(parameter => parameter.Kind == kind && !IsOfLevel(parameter))
                .Select(parameter => $"'{climb.Problem.Box.Names[parameter.Input]}'"));

        var messages = new List<string>();
        if (low.Contains(Parameter.Variance))
        {
            // With no variance, the other parameters mean nothing.
            messages.Add("tau2 ended on its lower bound: the trend and the noise explain all the variation. " +
                "If you expect more structure, add replications or widen the inputs' ranges.");
            (low, high) = ([], []);
        }
        bool IsHeldShort(Parameter scale) => SupportWarnings.IsHeldShort(climb.Problem, climb.Layout.LeastAfforded, scale.Input);
        if (List(low.Where(parameter => !IsHeldShort(parameter)), ParameterKind.Scale) is { Length: > 0 } idle)
        {
            messages.Add($"theta ended on its bound for {idle}: the data shows no effect beyond the trend. " +
                "Leave such an input out, or vary it more.");
        }

        if (List(high, ParameterKind.Scale) is { Length: > 0 } rough)
        {
            messages.Add(
                $"theta ended on its bound for {rough}: neighbouring values look unrelated. Add design points between them.");
        }

        if (List(low.Concat(high), ParameterKind.Bend) is { Length: > 0 } bent)
        {
            messages.Add($"The warp ended on its bound for {bent}: nearly all the change is at one end. " +
                "Put that input on a log scale, or add points there.");
        }

        if (high.Contains(Parameter.Variance))
        {
            messages.Add("tau2 ended on its upper bound: " + (climb.Problem.IsRestricted
                ? "the restricted likelihood cannot tell it from theta here, and predictions hardly depend on it. " +
                    "For parameters that mean something, leave out --reml."
                : "the response is close to a polynomial." +
                    (climb.Problem.Trend.IsConstant ? " Try a linear or quadratic trend." : "")));
        }
        if (high.Contains(Parameter.Shape))
        {
            messages.Add("The shape ended on its upper bound: the surface is as smooth as this family allows. " +
                "The gaussian correlation is simpler.");
        }

        if (low.Contains(Parameter.Shape))
        {
            messages.Add(
                "The shape ended on its lower bound: the surface looks like noise. Check the noise model, or add design points.");
        }

        if (low.Contains(Parameter.NoiseScale) && noise == Noise.Constant)
            messages.Add(NoNoise.Message);
        return messages.Select(message => new ModelWarning(WarningKind.ParameterOnBound, message));
    }
}
