using SkGpu.Estimation;
using SkGpu.Kernels;

namespace SkGpu.Validation;

/// <summary>What it means when an estimate ends on a bound of its search.</summary>
internal static class BoundWarnings
{
    public static ModelWarning NoNoise { get; } = new(WarningKind.ParameterOnBound,
        "The noise variance ended on its lower bound: the data looks deterministic. " +
        "If it is, use noise 'none'; if not, replicate some points.");

    public static IEnumerable<ModelWarning> Of(Climb climb)
    {
        SearchSpace space = climb.Space;
        IReadOnlyList<string> names = space.Set.Data.InputNames;
        int[] At(double[] bounds) => [.. space.Free.Where((_, i) => Math.Abs(climb.Position[i] - bounds[i]) < 1e-3)];
        int[] low = At(space.Lower), high = At(space.Upper);
        string List(IEnumerable<int> indices) =>
            string.Join(", ", indices.Select(index => $"'{names[(index - Parameters.Scale(0)) % names.Count]}'"));

        var messages = new List<string>();
        if (low.Contains(Parameters.Variance))
        {
            // With no variance, the other parameters mean nothing.
            messages.Add("tau2 ended on its lower bound: the trend and the noise explain all the variation. " +
                "If you expect more structure, add replications or widen the inputs' ranges.");
            (low, high) = ([], []);
        }
        if (List(low.Where(space.IsScale)) is { Length: > 0 } idle)
        {
            messages.Add($"theta ended on its bound for {idle}: the data shows no effect beyond the trend. " +
                "Leave such an input out, or vary it more.");
        }

        if (List(high.Where(space.IsScale)) is { Length: > 0 } rough)
        {
            messages.Add(
                $"theta ended on its bound for {rough}: neighbouring values look unrelated. Add design points between them.");
        }

        if (List(low.Concat(high).Where(space.IsBend)) is { Length: > 0 } bent)
        {
            messages.Add($"The warp ended on its bound for {bent}: nearly all the change is at one end. " +
                "Put that input on a log scale, or add points there.");
        }

        if (high.Contains(Parameters.Variance))
        {
            messages.Add("tau2 ended on its upper bound: " + (space.Set.Options.Reml
                ? "the restricted likelihood cannot tell it from theta here, and predictions hardly depend on it. " +
                    "For parameters that mean something, leave out --reml."
                : "the response is close to a polynomial. Try a linear or quadratic trend."));
        }
        if (high.Contains(Parameters.Shape))
        {
            messages.Add("The shape ended on its upper bound: the surface is as smooth as this family allows. " +
                "The gaussian correlation is simpler.");
        }

        if (low.Contains(Parameters.Shape))
        {
            messages.Add(
                "The shape ended on its lower bound: the surface looks like noise. Check the noise model, or add design points.");
        }

        if (low.Contains(Parameters.NoiseScale) && space.Set.Noise.Kind == Noise.Constant)
            messages.Add(NoNoise.Message);
        return messages.Select(message => new ModelWarning(WarningKind.ParameterOnBound, message));
    }
}
