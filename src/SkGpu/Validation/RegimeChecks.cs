using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Solvers;

namespace SkGpu.Validation;

/// <summary>The warnings that a tree is the wrong shape for its data.</summary>
internal static class RegimeChecks
{
    // Fewer splits make a corner at most.
    private const int FewestSteps = 3;

    // A split is on the noise alone if the regimes' deviations differ by this factor, and this share of the error remains.
    private const double NoiseContrast = 5, NoGain = 0.95;

    public static ModelWarning? Warning(Metamodel model, RunContext context) =>
        model is TreedModel treed ? OfSlant(treed, context) ?? OfSteps(treed) ?? OfNoiseAlone(treed, context) : null;

    private static ModelWarning? OfSlant(TreedModel model, RunContext context)
    {
        if (SlantSearch.Find(model, context) is not { } slant)
            return null;
        IReadOnlyList<string> names = model.Data.InputNames;
        string Term(int input) => model.Data.InputKinds[input].IsLog ? $"ln({names[input]})" : names[input];
        string sum = $"{Term(slant.Input)} {(slant.Multiple < 0 ? '-' : '+')} " +
            $"{Readable.Number(Math.Abs(slant.Multiple), 2)} × {Term(slant.Other)}";
        return new(WarningKind.PoorCoverage, $"The regimes seem to meet on a slant, at one value of roughly {sum}. " +
            "Splits are at right angles to the inputs, so near that boundary the intervals do not hold, whatever leave-one-out " +
            $"says. Make what the response switches on an input, in place of '{names[slant.Input]}', and fit again.");
    }

    private static ModelWarning? OfSteps(TreedModel model)
    {
        int[] inputs = [.. model.Tree.Forks.Where(fork => !fork.Boundary.Kind.IsCategory).Select(fork => fork.Boundary.Input)];
        string[] names = [.. inputs.Distinct().Select(input => $"'{model.Data.InputNames[input]}'")];
        return inputs.Length < FewestSteps || names.Length < 2 ? null : new(WarningKind.PoorCoverage,
            $"The splits on {string.Join(" and ", names)} may be steps along a slanted or curved boundary. " +
            "If so, the intervals near it do not hold, whatever leave-one-out says. " +
            "Make what the response switches on an input, and fit again.");
    }

    private static ModelWarning? OfNoiseAlone(TreedModel model, RunContext context)
    {
        double[] deviations = [.. model.Parts.Where(part => part.Training.MeansVary)
            .Select(part => Math.Sqrt(part.Noise.DesignVariances.Average()))];
        if (deviations.Length < 2 || deviations.Max() <= NoiseContrast * deviations.Min())
            return null;
        double Error(double[] predicted) => model.Responses.Zip(predicted, (observed, mean) => Math.Abs(observed - mean)).Sum();
        LeftOut unsplit = model.Plain.Latent.LeaveOneOut(context);
        return !unsplit.IsKnown || Error(model.LeftOutWithinRegimes(context)) < NoGain * Error(unsplit.Mean) ? null
            : new(WarningKind.PoorPrediction, "The regimes differ in their noise, but foretell left-out means no better than " +
                "one surface does. They share nothing, so a noisy one learns nothing from a quiet one. " +
                "Unless the mean jumps there, it is more accurate without --partition.");
    }
}
