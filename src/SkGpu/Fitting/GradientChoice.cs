using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>How a data set's gradients are used.</summary>
internal static class GradientChoice
{
    /// <summary>The share of the design's spacing at which the choice of a step begins.</summary>
    public const double FirstStep = 0.2113;

    // Beyond this many observations a fit by SKG takes minutes, and a lattice has a quicker way.
    private const int LargestAutomaticSkg = 8000;

    /// <summary>What the options ask for, with a first guess at steps that they leave open. Null without gradients.</summary>
    public static GradientUse? For(Observations data, DesignPoints design, FitOptions options)
    {
        if (data.Points[0].Gradients?.Inputs is not { } inputs)
            return null;
        GradientMethod method = options.GradientMethod == GradientMethod.Auto
            ? Automatic(data, design, options)
            : options.GradientMethod;
        if (method == GradientMethod.Skg)
            return new(method, inputs, []);
        if (options.Step is not { } steps)
            return Stepping(design, inputs, FirstStep);
        return new(method, inputs, [.. inputs.Select((_, i) => steps[steps.Count == 1 ? 0 : i])]);
    }

    /// <summary>GESK, with each step this share of the usual distance between neighbouring design points.</summary>
    public static GradientUse Stepping(DesignPoints design, int[] inputs, double share)
    {
        double Gaps(int input) =>
            design.Lattice is { } counts ? counts[input] - 1 : Math.Pow(design.Count, 1.0 / design.Box.Inputs);
        double Step(int input) => share * design.Box.Widths[input] / Math.Max(Gaps(input), 1);
        return new(GradientMethod.Gesk, inputs, Array.ConvertAll(inputs, Step));
    }

    private static GradientMethod Automatic(Observations data, DesignPoints design, FitOptions options)
    {
        int gradients = data.GradientInputs.Count;
        bool mayUseSkg = Compatibility.Obstacle(Compatibility.FeaturesOf(data, options) | Feature.Skg) is null;
        bool isLarge = (long)design.Count * (gradients + 1) > LargestAutomaticSkg;
        bool latticeIsQuicker = isLarge && options.Solver == SolverKind.Auto && GradientUse.HasCorners(design, gradients);
        return mayUseSkg && !latticeIsQuicker ? GradientMethod.Skg : GradientMethod.Gesk;
    }
}
