using SkGpu.Kernels.Correlations;
using SkGpu.Models;
using SkGpu.Solvers;
using static System.FormattableString;

namespace SkGpu.Gradients;

/// <summary>How one model takes in its data's gradients.</summary>
/// <param name="Method">Never <see cref="GradientMethod.Auto"/>.</param>
/// <param name="Steps">For GESK: one for each input that has a gradient, in that input's units. Empty for SKG.</param>
internal sealed record GradientUse(GradientMethod Method, double[] Steps)
{
    /// <summary>The share of the design's spacing at which the choice of a step begins.</summary>
    public const double FirstShare = 0.2113;

    // Beyond this many observations a fit by SKG takes minutes, and a lattice has a quicker way.
    private const int LargestAutomaticSkg = 8000;

    /// <summary>What the options ask for, with a first guess at steps that they leave open. Null without gradients.</summary>
    public static GradientUse? For(Observations data, FitOptions options)
    {
        if (data.Points[0].Gradients is not { } gradients)
            return null;
        bool isLarge = (long)data.Count * gradients.Width > LargestAutomaticSkg;
        bool extrapolates = options.GradientMethod != GradientMethod.Auto
            ? options.GradientMethod == GradientMethod.Gesk
            : options.Step is not null || options.Solver == SolverKind.Lattice ||
                !IsDifferentiable(options.Correlation, options.Shape) ||
                (isLarge && options.Solver == SolverKind.Auto && ObservationBlocks.HasCorners(data));
        return !extrapolates ? new(GradientMethod.Skg, [])
            : options.Step is not { } steps ? AtShare(data, FirstShare)
            : new(GradientMethod.Gesk, [.. gradients.Inputs.Select((_, i) => steps[steps.Count == 1 ? 0 : i])]);
    }

    /// <summary>GESK, with each step this share of the usual distance between neighbouring design points.</summary>
    public static GradientUse AtShare(Observations data, double share)
    {
        var box = InputBox.Around(data);
        int[]? counts = DesignLevels.Lattice(data);
        double Gaps(int input) => Math.Max(counts is null ? Math.Pow(data.Count, 1.0 / data.InputCount) : counts[input] - 1, 1);
        return new(GradientMethod.Gesk, [.. data.Points[0].Gradients!.Inputs.Select(i => share * box.Widths[i] / Gaps(i))]);
    }

    /// <summary>Whether the surface has derivatives. The automatic choice keeps to families that give it some.</summary>
    public static bool IsDifferentiable(Correlation correlation, double? shape) => correlation switch
    {
        Correlation.Exponential or Correlation.Triangular or Correlation.Bridge => false,
        Correlation.PowerExponential => shape == 2,
        Correlation.Matern => shape > 1,
        _ => true,
    };

    /// <summary>Refuses options that do not suit the data's gradients, or the lack of them.</summary>
    public static void Check(Observations data, FitOptions options)
    {
        if (Conflict(data, options) is { } conflict)
            throw new BadInputException(conflict);
        if (options.GradientMethod == GradientMethod.Skg)
            CheckDerivatives(options.Correlation, options.Shape);
        foreach (double step in options.Step ?? [])
            FitOptions.CheckPositive(step, "The step");
    }

    public static void CheckDerivatives(Correlation correlation, double? shape)
    {
        if (IsDifferentiable(correlation, shape))
            return;
        string which = !correlation.ToFamily().HasShape() ? ""
            : shape is null ? " with a free shape" : Invariant($" with shape {shape}");
        throw new BadInputException($"SKG needs a differentiable correlation, and {Names.Of(correlation)}{which} is not one. " +
            "Use gaussian, matern52, matern32, cubic, or matern with a shape above 1; or use --gradient-method gesk.");
    }

    private static string? Conflict(Observations data, FitOptions options) => (data.GradientInputs.Count, options) switch
    {
        (0, { GradientMethod: GradientMethod.Auto, Step: null }) => null,
        (0, _) => "A gradient method or a step needs data with gradients. Name their columns with --gradients.",
        (_, { LogResponse: true }) => "Gradients cannot go with a log response. Leave out one of the two.",
        (_, { Solver: SolverKind.Vecchia }) => "The vecchia solver does not take gradients. Use another, or leave them out.",
        (_, { GradientMethod: GradientMethod.Skg, Step: not null }) => "A step belongs to GESK; SKG takes none.",
        (int count, { Step.Count: not 1 and int steps }) when steps != count =>
            $"The step has {steps} values. Give one, or one for each of: {string.Join(", ", data.GradientInputs)}.",
        _ => null,
    };
}
