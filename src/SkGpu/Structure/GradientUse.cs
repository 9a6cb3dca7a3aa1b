using SkGpu.Numerics;
using static System.FormattableString;

namespace SkGpu.Structure;

/// <summary>How one model takes in its data's gradients.</summary>
/// <param name="Method">Never <see cref="GradientMethod.Auto"/>.</param>
/// <param name="Inputs">Those that have a gradient, ascending.</param>
/// <param name="Steps">For GESK: one for each of those inputs, in its units. Empty for SKG.</param>
internal sealed record GradientUse(GradientMethod Method, int[] Inputs, double[] Steps)
{
    private const int MostCornerGradients = 6;

    // Two entries of an axis that are nearer than this share of a step count as one.
    private const double Coincident = 1e-6;

    /// <summary>Whether GESK steps along every combination of so many inputs, which turns a lattice into a lattice.</summary>
    public static bool HasCorners(DesignPoints design, int gradients) =>
        gradients <= MostCornerGradients && design.Lattice is not null;

    /// <summary>Why a design cannot be observed in this way, or null if it can.</summary>
    public string? Obstacle(DesignPoints design)
    {
        IReadOnlyList<string> names = design.Box.Names;
        foreach (int input in Inputs.Where(input => !design.Box.Varies(input)))
            return $"'{names[input]}' has a gradient and only one value. Vary it, or leave its gradient out.";
        bool corners = Inputs.Length > 1 && HasCorners(design, Inputs.Length);
        foreach ((int input, double step) in Inputs.Zip(Steps))
        {
            double[] levels = corners ? design.LevelsOf(input) : [];
            double span = design.Box.Widths[input];
            string subject = Invariant($"The step for '{names[input]}' is {step}");
            if (!(step >= Coincident * span && step <= span))
            {
                return $"{subject}; it must be from {Readable.Number(Coincident * span, 3)} " +
                    $"to {Readable.Number(span, 6)}, the span of that input.";
            }
            if (levels.Any(level => levels.Any(other => Math.Abs(level + step - other) < Coincident * step)))
                return $"{subject}, which leads from one level of the lattice onto another. Use a shorter step.";
        }
        return null;
    }
}
